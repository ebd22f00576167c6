import { forReader, verbatim } from './option-names.js';

/** A fault in the user's input or setup. Its message names the cause and the fix, and is shown as it is. */
export class InputError extends Error {
  override name = 'InputError';

  constructor(message = '', options?: { cause?: unknown }) {
    super(forReader(message), options);
  }
}

/** The message of anything that was thrown. */
export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The system's code for a failed call, such as ENOENT. */
export function codeOf(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error ? String(error.code) : undefined;
}

const FILE_FAULTS: Record<string, string> = {
  ENOENT: 'no such file or folder. Check the path.',
  ENOTDIR: 'part of that path is not a folder. Check the path.',
  EISDIR: 'it is a folder. Name a file.',
  EACCES: 'permission denied. Change its permissions or choose another place.',
  EROFS: 'the disk is read-only. Choose another place.',
  ENOSPC: 'the disk is full. Free some space or choose another place.',
};

/** Puts a failed file operation into plain words. */
export function fileError(action: 'read' | 'write', path: string, error: unknown): InputError {
  if (error instanceof InputError) return error;
  const reason = FILE_FAULTS[codeOf(error) ?? ''] ?? `${verbatim(messageOf(error))}.`;
  return new InputError(`Cannot ${action} ${verbatim(path)}: ${reason}`, { cause: error });
}

export function existsError(path: string): InputError {
  return new InputError(
    `${verbatim(path)} exists already. Choose another name, or give --force to write over it.`,
  );
}

/** Refuses a file from a later release before its unknown keys can cause a more puzzling message. */
export function checkVersion(contents: unknown, newest: number, path: string): void {
  const version = (contents as { version?: unknown } | null)?.version;
  if (typeof version === 'number' && version > newest) {
    throw new InputError(
      `${path} has format version ${version}, and this release reads up to ${newest}. Upgrade Plumbline.`,
    );
  }
}
