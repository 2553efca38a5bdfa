import { setFlagsFromString } from 'node:v8';

/** V8 lets the heap grow to four times what is live, and a service is sized by its peak. */
export function keepHeapSmall(): void {
  setFlagsFromString('--heap-growing-percent=50');
}
