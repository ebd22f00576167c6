/// <reference types="node" preserve="true" />
export * from './core.js';
export * from './analysis.js';
export * from './devices.js';
export * from './feeds.js';
export * from './recording.js';
export { openSource } from './open-source.js';
export { replay, type ReplayOptions } from './replay.js';
export { scoreFile, type FileScore, type Score } from '../src/analysis/score.js';
export type { LatencySummary } from '../src/live/latency-histogram.js';
export type { LinkState, LiveSource, RunStatus } from '../src/live/live-source.js';
export type { PipelineOptions, RunOptions } from '../src/pipeline/options.js';
export type { LiveAttitude } from '../src/live/output-ring.js';
export type { AttitudeSink, Command } from '../src/pipeline/pipeline.js';
export type { InputCounts } from '../src/pipeline/sample-stream.js';
export type { Transport } from '../src/transports/transport.js';
