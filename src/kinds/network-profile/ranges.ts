import { count, normalText, quote, someOf } from '../../core/text.js';
import type { Loss } from '../kind.js';
import { type Bounds, contains, overlap } from './addresses.js';
import type { Range } from './schema.js';

export type WireAddress = { IPv4Address: string; state?: string; virtualMachineName?: string | null };

export type WireRange = {
  name: string;
  description?: string | null;
  beginIPv4Address?: string | null;
  endIPv4Address?: string | null;
  externalId?: string | null;
  state?: string;
  definedAddresses?: WireAddress[] | null;
};

export type WireRanges = {
  definedRanges?: WireRange[] | null;
  /** Addresses that the server did not link to their range. */
  definedAddresses?: WireAddress[] | null;
};

export function decodeRange(raw: WireRange): Range {
  return {
    name: normalText(raw.name ?? ''),
    description: raw.description ? normalText(raw.description) : undefined,
    start: raw.beginIPv4Address || undefined,
    end: raw.endIPv4Address || undefined,
    externalId: raw.externalId || undefined,
  };
}

/** An expired machine keeps its address. A destroyed one's is only waiting to be reclaimed. */
export function isHeld({ state }: WireAddress): boolean {
  return !/^(UNALLOCATED|DESTROYED)$/i.test(state ?? 'UNALLOCATED');
}

export function heldAddresses({ definedRanges, definedAddresses }: WireRanges): Set<string> {
  const all = [...(definedRanges ?? []).flatMap((range) => range.definedAddresses ?? []), ...(definedAddresses ?? [])];
  return new Set(all.filter(isHeld).map((address) => address.IPv4Address));
}

/** A live range stays the same object, with its id and addresses, even when it is renamed or resized. */
export function encodeRanges(live: readonly WireRange[], wanted: readonly Range[]): WireRange[] {
  const successors = successorsOf(live, wanted);
  const kept = live.flatMap((raw) => {
    const range = successors.get(raw);
    return range ? [edit(raw, range)] : [];
  });
  const continued = new Set(successors.values());
  const added = wanted.filter((range) => !continued.has(range));
  return [...kept, ...added.map((range) => edit({ name: range.name, description: '', state: 'UNALLOCATED' }, range))];
}

/** The ranges that an edit drops or shrinks, each with what is left of it. */
export function cutRanges(live: WireRanges, wanted: readonly Range[]): { raw: WireRange; after?: Range }[] {
  const ranges = live.definedRanges ?? [];
  const successors = successorsOf(ranges, wanted);
  const isCut = (before: Range, after: Range | undefined): boolean =>
    !after ||
    (before.externalId !== undefined && before.externalId !== after.externalId) ||
    [before.start, before.end].some((bound) => bound && !contains(after, bound));
  return ranges
    .map((raw) => ({ raw, after: successors.get(raw) }))
    .filter(({ raw, after }) => isCut(decodeRange(raw), after));
}

/** What a range edit does to allocated addresses is unknown, so none may fall out of its range. */
export function rangeLosses(live: WireRanges, wanted: readonly Range[]): Loss[] {
  return cutRanges(live, wanted).map(({ raw, after }): Loss => {
    const before = decodeRange(raw);
    const bounds = before.start ? ` (${before.start} to ${before.end})` : '';
    const what = `${after ? 'a part of ' : ''}the range ${before.name}${bounds}`;
    const unlinked = (live.definedAddresses ?? []).filter(({ IPv4Address }) => contains(before, IPv4Address));
    const stranded = [...(raw.definedAddresses ?? []), ...unlinked].filter(
      (address) => isHeld(address) && !(after && contains(after, address.IPv4Address)),
    );
    if (stranded.length === 0) return { what };
    const holders = [...new Set(stranded.map(describeHolder))];
    const held = count(holders.length, 'allocated address', 'allocated addresses');
    const refusal = {
      path: after ? ['ranges', after.name] : ['ranges'],
      message: `${after ? 'Shrinking' : 'Dropping'} the range ${quote(before.name)} would strand ${held}: ${someOf(holders)}.`,
      hint: 'Keep those addresses inside that range, or release them first.',
    };
    return { what, refusal };
  });
}

/** An external IPAM keeps the addresses of its ranges to itself, and a server may leave the address rows out. */
export function hidesAddresses(live: WireRanges, range: WireRange): boolean {
  if (range.definedAddresses?.length) return false;
  return Boolean(range.externalId) || (!range.definedAddresses && !live.definedAddresses);
}

function successorsOf(live: readonly WireRange[], wanted: readonly Range[]): Map<WireRange, Range> {
  const successors = new Map<WireRange, Range>();
  const free = new Set(wanted);
  const likenesses: ((a: Range, b: Range) => boolean)[] = [
    (a, b) => (a.start ? !isResized(a, b) : a.externalId !== undefined && a.externalId === b.externalId),
    (a, b) => a.name === b.name && overlap(a, b),
    overlap,
    (a, b) => a.name === b.name,
  ];
  for (const alike of likenesses) {
    for (const raw of live.filter((each) => !successors.has(each))) {
      const before = decodeRange(raw);
      const range = [...free].find((each) => alike(before, each));
      if (!range) continue;
      successors.set(raw, range);
      free.delete(range);
    }
  }
  return successors;
}

function edit(raw: WireRange, range: Range): WireRange {
  const before = decodeRange(raw);
  return {
    ...raw,
    ...(before.name !== range.name && { name: range.name }),
    ...(before.description !== range.description && { description: range.description ?? '' }),
    ...(before.externalId !== range.externalId && { externalId: range.externalId ?? null }),
    ...(isResized(before, range) && {
      beginIPv4Address: range.start ?? null,
      endIPv4Address: range.end ?? null,
      definedAddresses: raw.definedAddresses?.filter(({ IPv4Address }) => contains(range, IPv4Address)),
    }),
  };
}

function isResized(a: Bounds, b: Bounds): boolean {
  return a.start !== b.start || a.end !== b.end;
}

function describeHolder({ IPv4Address, virtualMachineName }: WireAddress): string {
  return virtualMachineName ? `${IPv4Address} (${virtualMachineName})` : IPv4Address;
}
