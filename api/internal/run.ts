// For the command line alone, and not exported by the package: what it needs to describe a live run.
export { FLAG_WORDS, flagNames } from '../../src/estimator/flags.js';
export { isStandardOutput } from '../../src/feeds/feed-url.js';
export { FEED_USAGE } from '../../src/feeds/registry.js';
