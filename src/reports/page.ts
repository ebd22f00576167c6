import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { escapeMarkup } from '../wording.js';

const ICON =
  "data:image/svg+xml,%3Csvg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 16 16'%3E%3Cpath fill='%23f2b84b' d='M7.3 0h1.4v5L12 8l-4 8-4-8 3.3-3z'/%3E%3C/svg%3E";

function readBundle(file: string): string {
  const root = dirname(createRequire(import.meta.url).resolve('plumbline/package.json'));
  return readFileSync(join(root, 'dist', 'pages', file), 'utf8');
}

/** With no "<" in it, no text in the data can end its element. */
function embeddedJson(data: unknown): string {
  const plainArrays = (_: string, value: unknown): unknown =>
    ArrayBuffer.isView(value) ? Array.from(value as Float64Array) : value;
  return JSON.stringify(data ?? null, plainArrays).replaceAll('<', '\\u003c');
}

/**
 * One HTML file that works offline: the bundle of dashboard/pages/NAME, and the data that its `pageData` returns.
 * Typed arrays arrive as plain arrays, and NaN as null. The page may reach no server except `connectTo`.
 */
export function selfContainedPage(name: string, title: string, data: unknown, connectTo = ''): string {
  // esbuild escapes "</script" itself. "<!--" would change how the browser looks for the element's end.
  const script = readBundle(`${name}.js`).replaceAll('<!--', '\\x3c!--');
  const policy = [
    "default-src 'none'",
    `script-src 'sha256-${createHash('sha256').update(script).digest('base64')}'`,
    "style-src 'unsafe-inline'",
    'img-src data: blob:',
    `connect-src data: blob: ${connectTo}`,
  ].join('; ');
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${escapeMarkup(policy)}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${escapeMarkup(title)}</title>
<link rel="icon" href="${ICON}">
<style>${readBundle(`${name}.css`)}</style>
</head>
<body>
<noscript>This page needs JavaScript.</noscript>
<script type="application/json" id="page-data">${embeddedJson(data)}</script>
<script>${script}</script>
</body>
</html>
`;
}
