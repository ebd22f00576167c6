// For the command line alone, and not exported by the package: flags are checked by the rules of the options.
export { checkFlags, checkStatePath, filesOfConfig } from '../../src/config/config.js';
