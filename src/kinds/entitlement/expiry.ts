// When an entitlement expires. No answer with a date has been captured, so it is sent in the format of the appliance's
// other dates, and read in any that JavaScript understands.
import { leaseText, leaseTime, meetsLease } from '../deployment/lease.js';

export const NEVER = 'never';

export type Expiring = { readonly expiryDate?: string | number | null; readonly status: string };

/** Undefined if it has no date, or one that cannot be read. */
export function decodeExpiry({ expiryDate }: Expiring): string | undefined {
  return expiryDate ? leaseText(new Date(expiryDate).toJSON()) : undefined;
}

export function encodeExpiry(expires: string): string | null {
  return expires === NEVER ? null : new Date(leaseTime(expires)).toISOString();
}

/** The live side of a diff with the manifest's `expires`. */
export function expiryLike(expires: string, raw: Expiring): string {
  if (!raw.expiryDate) return NEVER;
  const isMet = expires !== NEVER && meetsLease(expires, new Date(raw.expiryDate).toJSON());
  return isMet ? expires : (decodeExpiry(raw) ?? String(raw.expiryDate));
}

/** In milliseconds. NaN if there is no such day or time. */
export function expiryTime(expires: string): number {
  return expires === NEVER ? Number.POSITIVE_INFINITY : leaseTime(expires);
}

/** The day on which it expired, if it has. An inactive one whose date cannot be read counts as expired. */
export function expiredOn({ expiryDate, status }: Expiring): string | undefined {
  if (!expiryDate) return undefined;
  const date = new Date(expiryDate);
  if (Number.isNaN(date.getTime())) return status === 'INACTIVE' ? String(expiryDate) : undefined;
  return date.getTime() <= Date.now() ? date.toISOString().slice(0, 10) : undefined;
}
