/// <reference types="node" preserve="true" />
export { htmlReport } from './reports/html.js';
export { jsonReport } from './reports/json.js';
export { junitReport } from './reports/junit.js';
export type { CaseResult, CheckResult, Results } from './results.js';
export { assertPassed, runCase, runSuite, type CaseOptions, type SuiteOptions } from './run.js';
export { loadSuite, parseSuite, type Case, type Suite } from './suite.js';
