import { expect, test } from 'vitest';
import { readNamedColumns } from '../../src/files/named-columns.js';
import { temporary } from '../support/cli.js';

async function read(
  contents: string | Uint8Array,
  required = ['time_s', 'qw'],
  optional = ['pos_x', 'pos_y'],
) {
  const notices: string[] = [];
  const { columns, lineNumbers } = await readNamedColumns(
    temporary('t.csv', contents),
    { required, optional },
    { onNotice: ({ message }) => notices.push(message) },
  );
  const lists = Object.fromEntries(Object.entries(columns).map(([name, values]) => [name, [...values]]));
  return { lists, lines: [...lineNumbers], notices };
}

const CLEAN = 'time_s,qw,pos_x\n0.5,1,-2.25\n1.5,0.75,\n';

test.each([
  ['clean', CLEAN],
  ['UTF-16', Buffer.from(`\uFEFF${CLEAN}`, 'utf16le')],
  ['old Mac line ends', CLEAN.replaceAll('\n', '\r')],
  ['decimal commas', CLEAN.replaceAll(',', ';').replaceAll('.', ',')],
  ['blanks', 'time_s  qw pos_x\n  0.5   1 -2.25\n1.5 0.75\n'],
  [
    'a title, quotes and other names',
    'My run\n\n"Time (ms)","QW","Pos X",note\n"500",1,−2.25,"a,b"\n,,\n1500,0.75,,',
  ],
  ['a repeated header', CLEAN.replace('1.5', 'time_s,qw,pos_x\n# later\n1.5')],
])('reads columns by name: %s', async (_, contents) => {
  const { lists, notices } = await read(contents);
  expect(lists).toEqual({ time_s: [0.5, 1.5], qw: [1, 0.75], pos_x: [-2.25, NaN] });
  expect(notices.join()).not.toContain('skipped');
});

test('takes a bare column for the one that is required', async () => {
  expect((await read('0.5\n\n2\n', ['time_s'])).lists).toEqual({ time_s: [0.5, 2] });
  expect((await read('time_s\n0,5\n2,25\n', ['time_s'])).lists).toEqual({ time_s: [0.5, 2.25] });
});

test('counts bad rows and keeps the line numbers of the others', async () => {
  const { lines, notices } = await read('time_s,qw\r\n0,1\r\n1,oops\r\n\r\n2,1\r\n3');
  expect(lines).toEqual([2, 5]);
  expect(notices[0]).toContain('2 rows skipped, the first at line 3: qw is "oops"');
});

test('names what is missing', async () => {
  await expect(read('time_s,qw\n0,1\n', ['time_s', 'qw', 'qx'])).rejects.toThrow('lacks qx');
  await expect(read('0,1\n')).rejects.toThrow('has no header');
  await expect(read('time_s,qw\n')).rejects.toThrow('no usable row');
});
