/// <reference types="node" preserve="true" />
export type { Alignment, AlignOptions } from '../src/analysis/compare/alignment.js';
export { loadSuites } from './choose.js';
export { htmlReport } from './reports/html.js';
export { jsonReport } from './reports/json.js';
export { junitReport } from './reports/junit.js';
export { textReport } from './reports/text.js';
export type { CaseResult, CheckResult, Results, RmsErrors, Verdict } from './results.js';
export { assertPassed, runCase, runSuite, type CaseOptions, type SuiteOptions } from './run.js';
export type { Convention } from './subjects/convention.js';
export type { AnsweringSubject, BoardSubject, ProgramSubject, Subject } from './subjects/subject.js';
export { loadSuite, parseSuite, type Case, type Source, type Suite } from './suite.js';
export type { Reference } from './suite-subject.js';
export type { Checks } from './suite-schema.js';
export type { Floor } from './floor.js';
export type { Percentiles } from './percentiles.js';
