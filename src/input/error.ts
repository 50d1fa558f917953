/** Bad usage or bad input. The message names the cause and the remedy, and the command exits with 2. */
export class InputError extends Error {}

const FILE_FAULTS: Readonly<Record<string, string>> = {
  ENOENT: 'there is no such file; check the path',
  ENOTDIR: 'there is no such folder; check the path',
  EISDIR: 'it is a folder; name a file',
  EACCES: 'permission denied; check its owner and mode',
  EEXIST: 'it exists already; move it or choose another name',
  ENOSPC: 'the disk is full',
};

/** Why a file could not be opened, in plain words. */
export function fileFault(error: unknown): string {
  return FILE_FAULTS[errorCode(error)] ?? errorMessage(error);
}

export function errorCode(error: unknown): string {
  return error instanceof Error && 'code' in error ? String(error.code) : '';
}

export function errorMessage(error: unknown): string {
  // A host with several addresses fails with one error for each, under an empty message.
  if (error instanceof AggregateError && !error.message) return error.errors.map(errorMessage).join('; ');
  return error instanceof Error ? error.message : String(error);
}
