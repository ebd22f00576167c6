import { renameSync, rmSync, writeFileSync } from 'node:fs';
import { fileError } from '../errors.js';

/** Written beside its place and then renamed, so that a failure leaves the earlier file whole. */
export function replaceFile(path: string, contents: string | Uint8Array): void {
  const draft = `${path}.${process.pid}.tmp`;
  try {
    writeFileSync(draft, contents);
    renameSync(draft, path);
  } catch (error) {
    rmSync(draft, { force: true });
    throw fileError('write', path, error);
  }
}
