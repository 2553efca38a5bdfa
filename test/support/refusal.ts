import { Refusal } from '../../src/simulator/node/index.js';

/** Why a simulated node refused `request`, or undefined if it did not. */
export function reasonOf(request: () => unknown): string | undefined {
  try {
    request();
    return undefined;
  } catch (error) {
    if (error instanceof Refusal) return error.reason;
    throw error;
  }
}
