import javascript from '@eslint/js';
import { defineConfig } from 'eslint/config';
import typescript from 'typescript-eslint';

/** Each library folder, with the sibling folders that it may import. */
const belowPipeline = ['math', 'sensors', 'estimator', 'text', 'protocols'];
const belowLive = [...belowPipeline, 'pipeline', 'motion', 'transports', 'config'];
const layers = {
  math: [],
  sensors: ['math'],
  estimator: ['math', 'sensors'],
  text: ['math', 'sensors'],
  protocols: ['math', 'sensors', 'text'],
  motion: ['math', 'sensors', 'estimator'],
  transports: ['math', 'sensors', 'text', 'protocols'],
  pipeline: belowPipeline,
  config: [...belowPipeline, 'pipeline', 'motion'],
  live: belowLive,
  reports: ['math', 'sensors', 'motion'],
  feeds: [...belowLive, 'live', 'reports'],
  recording: [...belowLive, 'live', 'feeds'],
  files: [...belowLive, 'live', 'recording'],
  analysis: [...belowLive, 'files', 'recording', 'reports'],
};
const browserSafe = [...belowPipeline, 'pipeline', 'motion'];
const applications = ['api', 'cli', 'firmware-sim', 'hil', 'dashboard', 'bench', 'examples'];

function layerRules([folder, allowed]) {
  const siblings = Object.keys(layers).filter((other) => other !== folder && !allowed.includes(other));
  const patterns = [
    {
      regex: `^(\\.\\./)+(${[...siblings, ...applications].join('|')})/`,
      message: 'Imports point one way: see docs/architecture.md.',
    },
  ];
  const rules = { 'no-restricted-imports': ['error', { patterns }] };
  if (browserSafe.includes(folder)) {
    patterns.push({ regex: '^[^.]', message: 'This folder runs in a browser, with no other package.' });
    rules['no-restricted-globals'] = ['error', 'Buffer', 'process'];
  }
  return { files: [`src/${folder}/**`], rules };
}

/** Above the library: each folder with the other applications that it may import. */
const APPLICATION_RULES = Object.entries({
  'firmware-sim': [],
  dashboard: [],
  api: ['firmware-sim'],
  hil: ['firmware-sim', 'api'],
  cli: ['firmware-sim', 'api', 'hil'],
}).map(([folder, allowed]) => {
  const others = applications.filter((other) => other !== folder && !allowed.includes(other));
  const patterns = [
    {
      regex: `^(\\.\\./)+(${others.join('|')})/`,
      message: 'Imports point one way: see docs/architecture.md.',
    },
  ];
  const rules = { 'no-restricted-imports': ['error', { patterns }] };
  if (folder === 'cli') {
    const message = 'A command calls the library through api/, so that a program can do the same.';
    patterns.push({ regex: '^(\\.\\./)+src/', message });
    // The rule above sees neither import() nor import() types.
    const selector = ':matches(ImportExpression, TSImportType) Literal[value=/\\.\\.\\Wsrc\\W/]';
    rules['no-restricted-syntax'] = ['error', { selector, message }];
  }
  return { files: [`${folder}/**`], rules };
});

export default defineConfig(
  { ignores: ['dist'] },
  javascript.configs.recommended,
  typescript.configs.strict,
  {
    files: ['**/*.ts'],
    ignores: ['test/**'],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-floating-promises': 'error',
      '@typescript-eslint/no-misused-promises': 'error',
      '@typescript-eslint/switch-exhaustiveness-check': [
        'error',
        { considerDefaultExhaustiveForUnions: true },
      ],
      eqeqeq: 'error',
    },
  },
  APPLICATION_RULES,
  { files: ['test/**'], rules: { '@typescript-eslint/no-non-null-assertion': 'off' } },
  Object.entries(layers).map(layerRules),
);
