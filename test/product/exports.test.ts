// What is exported is promised. Add names to the list freely, and never take one away.
import { readdirSync, readFileSync } from 'node:fs';
import { relative } from 'node:path';
import typescript from 'typescript';
import { expect, test } from 'vitest';
import { publicDeclarations } from '../support/declarations.js';

const { checker, original, entries } = publicDeclarations();
const exported = new Set(entries.flatMap(({ symbols }) => [...symbols.values()]));
const placeOf = (node: typescript.Node) =>
  relative('dist', node.getSourceFile().fileName).replace('.d.ts', '.ts');

test('the entry points export what they have promised, types included', async () => {
  const lines = entries.flatMap(({ entry, symbols }) =>
    [...symbols.keys()].map((name) => `${entry} ${name}\n`),
  );
  await expect(lines.sort().join('')).toMatchFileSnapshot('../fixtures/exports.txt');
});

test('every type in a public signature is exported', () => {
  const missing = new Set<string>();
  const { Class, Interface, TypeAlias } = typescript.SymbolFlags;
  const visit = (node: typescript.Node): void => {
    const name = typescript.isTypeReferenceNode(node)
      ? node.typeName
      : typescript.isExpressionWithTypeArguments(node)
        ? node.expression
        : typescript.isImportTypeNode(node)
          ? node.qualifier
          : undefined;
    const found = name && checker.getSymbolAtLocation(name);
    const symbol = found && original(found);
    const declaration = symbol?.declarations?.[0];
    const isOwnType = declaration && symbol.flags & (Class | Interface | TypeAlias);
    if (isOwnType && !exported.has(symbol) && !placeOf(declaration).includes('node_modules'))
      missing.add(`${symbol.name} in ${placeOf(declaration)}`);
    node.forEachChild(visit);
  };
  // The workings of this one type are not for anybody to name.
  for (const symbol of exported) if (symbol.name !== 'WithUnits') symbol.declarations!.forEach(visit);
  expect([...missing]).toEqual([]);
});

test('every public function, class and method has a doc comment', () => {
  const { Class, Function, Method } = typescript.SymbolFlags;
  const members = (symbol: typescript.Symbol) =>
    [...(symbol.members?.values() ?? []), ...(symbol.exports?.values() ?? [])].filter(
      ({ flags }) => flags & Method,
    );
  const bare = [...exported]
    .filter(({ flags }) => flags & (Class | Function))
    .flatMap((symbol) => [symbol, ...members(symbol)])
    .filter((symbol) => symbol.getDocumentationComment(checker).length === 0)
    .map((symbol) => `${symbol.name} in ${placeOf(symbol.declarations![0])}`);
  expect(bare).toEqual([]);
});

test('each main way in has an example', () => {
  const main =
    'Estimator Pipeline smooth openSource replay readAttitudes readSamples replayToCsv writeAttitudeCsv convert scoreFile ' +
    'readConfig record Feeds serveDashboard diagnose calibrate measureNoise resample reconstruct PoseCurve simulate runSuite';
  const all = new Map(entries.flatMap(({ symbols }) => [...symbols]));
  const hasExample = (name: string) =>
    all
      .get(name)!
      .getJsDocTags(checker)
      .some((tag) => tag.name === 'example');
  expect(main.split(' ').filter((name) => !hasExample(name))).toEqual([]);
});

test('the commands take from api/ only what a program can have too, and the helpers of api/internal/', () => {
  const names = new Set(entries.flatMap(({ symbols }) => [...symbols.keys()]));
  const files = readdirSync('cli', { recursive: true, encoding: 'utf8' }).filter((name) =>
    name.endsWith('.ts'),
  );
  const hidden = files.flatMap((file) =>
    Array.from(readFileSync(`cli/${file}`, 'utf8').matchAll(/\{([^{}]*)\} from '[./]+\/api\/(?!internal)/g))
      .flatMap(([, list]) => list.split(',').map((item) => item.trim().replace(/^type | as .*/g, '')))
      .filter((name) => name !== '' && !names.has(name))
      .map((name) => `${name} in cli/${file}`),
  );
  expect(hidden).toEqual([]);
});

test('the built modules have source maps that hold their source', () => {
  expect(readFileSync('dist/api/replay.js', 'utf8')).toContain('sourceMappingURL=replay.js.map');
  const { sourcesContent } = JSON.parse(readFileSync('dist/api/replay.js.map', 'utf8'));
  expect(sourcesContent).toEqual([readFileSync('api/replay.ts', 'utf8')]);
});
