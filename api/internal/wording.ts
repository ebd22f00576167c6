// For the command line alone, and not exported by the package: the helpers with which it words things as the library does.
export { keepFlagsInMessages } from '../../src/option-names.js';
export { codeOf, existsError, fileError, InputError, messageOf } from '../../src/errors.js';
export { DEGREES_PER_RADIAN } from '../../src/math/angles.js';
export { rounded, significant } from '../../src/math/rounding.js';
export { counted, flagOf, jsonText, nearest, printable, suggest } from '../../src/wording.js';
