/** The same for every command. Success is 0. */
export const Exit = {
  checkFailed: 1,
  badInput: 2,
  /** A fault in Plumbline itself. */
  internal: 70,
  /** Ctrl-C ended work that has no result until it is complete. */
  interrupted: 130,
} as const;
