import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';
import typescript from 'typescript';
import { expect, test } from 'vitest';

type Graph = Map<string, string[]>;

const ROOTS = ['src', 'api', 'cli', 'hil', 'firmware-sim', 'dashboard', 'bench', 'examples'];

/** Every import counts: of values, of types, and by import(). */
function importsOf(file: string) {
  return typescript
    .preProcessFile(readFileSync(file, 'utf8'))
    .importedFiles.filter(({ fileName }) => fileName.startsWith('.'))
    .map(({ fileName }) => posix.join(posix.dirname(file), fileName).replace(/\.js$/, '.ts'))
    .filter((path) => existsSync(path));
}

const files: Graph = new Map(
  ROOTS.flatMap((root) =>
    readdirSync(root, { recursive: true, encoding: 'utf8' })
      .filter((name) => name.endsWith('.ts'))
      .map((name) => `${root}/${name.replaceAll('\\', '/')}`),
  ).map((file) => [file, importsOf(file)]),
);

function circlesIn(graph: Graph) {
  const circles: string[] = [];
  const finished = new Set<string>();
  const visit = (node: string, trail: string[]) => {
    if (trail.includes(node))
      return void circles.push([...trail.slice(trail.indexOf(node)), node].join(' → '));
    if (finished.has(node)) return;
    for (const next of new Set(graph.get(node))) visit(next, [...trail, node]);
    finished.add(node);
  };
  for (const node of graph.keys()) visit(node, []);
  return circles;
}

test('the search finds a circle, and takes no diamond for one', () => {
  const graph = (edges: Record<string, string>) =>
    new Map(Object.entries(edges).map(([from, to]) => [from, [...to]]));
  expect(circlesIn(graph({ a: 'bc', b: 'd', c: 'd' }))).toEqual([]);
  expect(circlesIn(graph({ a: 'b', b: 'c', c: 'd', d: 'b' }))).toEqual(['b → c → d → b']);
  expect(files.get('src/files/input.ts')).toContain('src/recording/reader.ts');
});

test('no file imports itself by way of others, not even for a type', () => {
  expect(circlesIn(files)).toEqual([]);
});

test('nor does any folder of the layout', () => {
  const folderOf = (file: string) => /^(src\/[^/]+(?=\/)|[^/]+)/.exec(file)![1];
  const folders: Graph = new Map();
  for (const [file, imports] of files) {
    const folder = folderOf(file);
    const others = imports.map(folderOf).filter((other) => other !== folder);
    folders.set(folder, [...(folders.get(folder) ?? []), ...others]);
  }
  expect(circlesIn(folders)).toEqual([]);
});

test("nothing sets a V8 flag, as those are the host program's", () => {
  const shipped = [...files.keys()].filter((file) => !file.startsWith('bench/'));
  expect(shipped.filter((file) => readFileSync(file, 'utf8').includes('setFlagsFromString'))).toEqual([]);
});
