import { expect, test } from 'vitest';
import { readStructuredFile } from '../../src/config/config-file.js';
import { temporary } from '../support/cli.js';

test.each([
  ['a code fence', '```yaml\nrateHz: 100\n```\n'],
  ['a no-break space', 'rateHz:\u00a0100\n'],
  ['a comment in JSON', '// rig\n{\n  // nominal\n  "rateHz": 100\n}\n'],
  ['a legacy code page in a comment', Buffer.from('rateHz: 100 # café\n', 'latin1')],
])('a settings file may have %s', (_, contents) => {
  expect(readStructuredFile(temporary('rig', contents))).toEqual({ rateHz: 100 });
});

test('a value in a legacy code page is refused, not garbled', () => {
  const path = temporary('rig', Buffer.from('rateHz: 1\ngyroUnit: °/s\n', 'latin1'));
  expect(() => readStructuredFile(path)).toThrow('not UTF-8, as line 2 shows');
});
