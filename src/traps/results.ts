/** What became of a datagram: `refused` is no trap or has another community, and `dropped` passed a limit. */
export const TRAP_RESULTS = ['accepted', 'unknown_sender', 'refused', 'dropped'] as const;
export type TrapResult = (typeof TRAP_RESULTS)[number];
