import javascript from '@eslint/js';
import { defineConfig } from 'eslint/config';
import typescript from 'typescript-eslint';

/** Each library folder, with the sibling folders that it may import. */
const belowPipeline = ['math', 'sensors', 'estimator', 'text', 'protocols'];
const layers = {
  math: [],
  sensors: ['math'],
  estimator: ['math', 'sensors'],
  text: ['math', 'sensors', 'protocols'],
  protocols: ['math', 'sensors', 'text'],
  motion: ['math', 'sensors', 'estimator'],
  transports: ['math', 'sensors', 'protocols'],
  pipeline: [...belowPipeline, 'transports'],
  config: [...belowPipeline, 'pipeline', 'motion'],
  live: [...belowPipeline, 'pipeline', 'transports'],
  files: [...belowPipeline, 'pipeline', 'motion', 'config', 'recording'],
  reports: ['math', 'motion'],
  feeds: ['math', 'sensors', 'estimator', 'motion', 'pipeline', 'live', 'reports'],
  recording: [...belowPipeline, 'pipeline', 'transports', 'config', 'live', 'files', 'feeds'],
  analysis: [...belowPipeline, 'pipeline', 'motion', 'config', 'files', 'recording', 'reports'],
};
const browserSafe = [...belowPipeline, 'motion'];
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
    patterns.push({ regex: '^node:', message: 'This folder runs in a browser.' });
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
  return { files: [`${folder}/**`], rules: { 'no-restricted-imports': ['error', { patterns }] } };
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
