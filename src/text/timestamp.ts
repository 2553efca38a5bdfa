/** RFC 3339 in UTC, rounded down to the second, as Kubernetes writes its own. */
export function timestamp(time: Date | number): string {
  return new Date(time).toISOString().replace(/\.\d+Z$/, 'Z');
}
