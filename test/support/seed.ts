import fc from 'fast-check';
import { keepFlagsInMessages } from '../../src/option-names.js';

fc.configureGlobal({ seed: 20261220, numRuns: 200 });
// Tests of the source read messages as they are written. Tests of the built library read them as a program does.
keepFlagsInMessages();
