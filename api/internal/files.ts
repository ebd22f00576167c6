// For the command line alone, and not exported by the package: where its text goes, and how far a read has come.
export { checkNotInput, draftOf, identityOf, writeTo, type Output } from '../../src/files/output.js';
export { progressChannel, type ReadProgress } from '../../src/files/progress.js';
