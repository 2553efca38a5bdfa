/** A fault in what the user gave us. Its message is the whole story, and no stack trace is shown. */
export class InputError extends Error {
  override readonly name = 'InputError';
}

const SYSTEM_ERRORS = new Map([
  ['ENOENT', 'no such file or folder'],
  ['EACCES', 'permission denied'],
  ['EISDIR', 'it is a folder'],
  ['ENOTDIR', 'part of the path is not a folder'],
  ['ELOOP', 'too many levels of links'],
  ['ENOSPC', 'the disk is full'],
  ['EROFS', 'the file system is read-only'],
]);

export function codeOf(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error && typeof error.code === 'string' ? error.code : undefined;
}

/** The cause of anything thrown, in words. */
export function messageOf(error: unknown): string {
  return SYSTEM_ERRORS.get(codeOf(error) ?? '') ?? (error instanceof Error ? error.message : String(error));
}
