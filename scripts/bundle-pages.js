import { appendFileSync, existsSync, readdirSync, readFileSync } from 'node:fs';

const PAGES = 'dashboard/pages';
const OUTPUT = 'dist/pages';

/** The licences of the packages in a bundle, which ask to travel with every copy. */
function licences(inputs) {
  const folders = inputs.flatMap((path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? []);
  return [...new Set(folders)]
    .map((folder) => {
      const file = readdirSync(folder).find((name) => /^licen[cs]e/i.test(name));
      return `/*! ${folder.split('node_modules/').at(-1)}\n\n${readFileSync(`${folder}/${file}`, 'utf8')}*/\n`;
    })
    .join('');
}

/** Makes NAME.js and NAME.css of each page's main.ts. Returns the project's files that went into them. */
export async function bundlePages() {
  const { build } = await import('esbuild');
  const names = readdirSync(PAGES).filter((name) => existsSync(`${PAGES}/${name}/main.ts`));
  const { metafile } = await build({
    entryPoints: Object.fromEntries(names.map((name) => [name, `${PAGES}/${name}/main.ts`])),
    outdir: OUTPUT,
    bundle: true,
    minify: true,
    format: 'iife',
    target: 'es2022',
    legalComments: 'none',
    metafile: true,
  });
  for (const name of names) {
    const path = `${OUTPUT}/${name}.js`;
    appendFileSync(path, licences(Object.keys(metafile.outputs[path].inputs)));
  }
  return Object.keys(metafile.inputs).filter((path) => !path.includes('node_modules/'));
}
