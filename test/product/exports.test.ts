// What is exported is promised. Add names to the list freely, and never take one away.
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import typescript from 'typescript';
import { expect, test } from 'vitest';

test('the entry points export what they have promised, types included', async () => {
  const { exports } = JSON.parse(readFileSync('package.json', 'utf8'));
  const entries = Object.keys(exports).filter((name) => exports[name].types);
  const program = typescript.createProgram(
    entries.map((name) => resolve(exports[name].types)),
    { module: typescript.ModuleKind.NodeNext, types: [], noLib: true },
  );
  const checker = program.getTypeChecker();
  const lines = entries.flatMap((name) => {
    const module = checker.getSymbolAtLocation(program.getSourceFile(resolve(exports[name].types))!)!;
    return checker.getExportsOfModule(module).map((symbol) => `plumbline${name.slice(1)} ${symbol.name}\n`);
  });
  await expect(lines.sort().join('')).toMatchFileSnapshot('../fixtures/exports.txt');
});
