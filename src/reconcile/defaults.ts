/** The engine's defaults, apart from its code so that printing help loads none of it. */

export const DEFAULT_MAX_DELETES = 10;
export const DEFAULT_TIMEOUT_MS = 5000;
export const DEFAULT_CONCURRENCY = 256;
