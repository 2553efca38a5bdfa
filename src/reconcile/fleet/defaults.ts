/** The engine's defaults, apart from its code so that printing help loads none of it. */

export const DEFAULT_MAX_DELETES = 10;
export const DEFAULT_TIMEOUT_MS = 5000;
/** Leaves room for silent nodes to wait out their timeouts. The pacer keeps the busy ones far fewer. */
export const DEFAULT_CONCURRENCY = 1024;
