/** The lease of a deployment and those of its machines may end a few seconds apart, and still count as the same. */
const TOLERANCE_MS = 60_000;

function isDay(leaseEnd: string): boolean {
  return !leaseEnd.includes('T');
}

/** The time that `leaseEnd` stands for, in milliseconds. NaN when there is no such day or time. */
export function leaseTime(leaseEnd: string): number {
  const day = leaseEnd.slice(0, 10);
  // Date.parse takes 30 February for a day in March.
  if (new Date(day).toJSON()?.slice(0, 10) !== day) return Number.NaN;
  return Date.parse(isDay(leaseEnd) ? `${day}T23:59:00Z` : leaseEnd);
}

/** Whether a lease that ends at `end` is what `leaseEnd` asks for. */
export function meetsLease(leaseEnd: string, end: string | null | undefined): boolean {
  if (!end) return false;
  if (isDay(leaseEnd)) return new Date(end).toJSON()?.startsWith(leaseEnd) ?? false;
  return Math.abs(Date.parse(end) - leaseTime(leaseEnd)) < TOLERANCE_MS;
}

/** The server's time as a manifest writes it. */
export function leaseText(end: string | null | undefined): string | undefined {
  const time = end ? new Date(end).toJSON() : undefined;
  return time?.replace(/\.\d+Z$/, 'Z').replace('T23:59:00Z', '') ?? undefined;
}
