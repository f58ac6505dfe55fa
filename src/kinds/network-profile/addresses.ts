export interface Bounds {
  readonly start?: string | undefined;
  readonly end?: string | undefined;
}

export function toNumber(address: string): number {
  return address.split('.').reduce((sum, octet) => sum * 256 + Number(octet), 0);
}

export function contains({ start, end }: Bounds, address: string): boolean {
  if (!start || !end) return false;
  const value = toNumber(address);
  return toNumber(start) <= value && value <= toNumber(end);
}

export function overlap(a: Bounds, b: Bounds): boolean {
  return (!!b.start && contains(a, b.start)) || (!!a.start && contains(b, a.start));
}

export function isMask(mask: string): boolean {
  const hostBits = ~toNumber(mask) >>> 0;
  return (hostBits & (hostBits + 1)) === 0;
}

export function sameSubnet(a: string, b: string, mask: string): boolean {
  return ((toNumber(a) ^ toNumber(b)) & toNumber(mask)) === 0;
}
