// What a reservation or a network profile offers, and how much of that is in use.
import { refId, refName, refText } from '../core/ref.js';
import { normalText } from '../core/text.js';
import { contains, toNumber } from '../kinds/network-profile/addresses.js';
import type { Spec as ProfileSpec } from '../kinds/network-profile/schema.js';
import { freePhysicalMemoryMB, type StoragePath, storagePaths } from '../kinds/reservation/capacity.js';
import type { LiveReservation } from '../kinds/reservation/codec.js';
import type { Spec } from '../kinds/reservation/schema.js';
import type { Share } from '../kinds/reservation/usage.js';
import { entriesOf } from '../vra/literals.js';
import type { Details, EstateObject } from './estate.js';
import { ANY_AMOUNT, exactly, includes, NOTHING, type Span, sum } from './span.js';
import { type Target, type TeamReservation, UNREAD } from './teams.js';

export interface Stock {
  readonly total: number;
  readonly used: Span;
  /** What the hardware behind it has left. vRA also looks at that, by a rule that is not documented. */
  readonly physicallyFree?: number;
}

/** A policy or a profile, which a blueprint names. */
export interface Named {
  readonly name: string;
  /** Its name and its id, and its live name if a plan renames it, since a blueprint may follow a rename. */
  readonly knownAs: readonly string[];
}

export interface Pool extends Named {
  /** A profile without ranges has none: it hands out no address, and so never runs out. */
  readonly addresses?: Stock;
  /** Why its addresses cannot be counted, as a clause. */
  readonly doubt?: string;
}

export interface Datastore extends Stock {
  readonly name: string;
  readonly priority: number;
  readonly enabled: boolean;
}

/** A reservation. */
export interface Site {
  readonly name: string;
  readonly type: string;
  readonly enabled: boolean;
  readonly priority: number;
  readonly policy?: Named | typeof UNREAD;
  readonly zone?: string | typeof UNREAD;
  readonly pools: readonly (Pool | typeof UNREAD)[];
  readonly hasPathWithoutProfile: boolean;
  readonly memoryMB: Stock;
  readonly datastores: readonly Datastore[];
  /** Over all of its datastores. */
  readonly storageGB: Stock;
  /** The machines that are on. Absent when there is no limit. */
  readonly quota?: Stock;
  /** Why its memory, storage and networks are not known. */
  readonly unreadable?: string;
}

interface Use {
  readonly memoryMB: Span;
  readonly storageGB: Span;
  readonly running: Span;
}

/** A rounded figure leaves this much storage unaccounted for, which is too little to hide a machine. */
const ROUNDING_GB = 2;

export function siteOf(
  source: TeamReservation,
  group: EstateObject,
  details: Details,
  poolFor: (profile: EstateObject) => Pool,
): Site {
  const spec = source.spec as Spec;
  const live = source.live as LiveReservation | undefined;
  const entries = entriesOf(live?.raw.extensionData);
  const paths = storagePaths(entries);
  const use = live ? useOf(live, paths, details) : { memoryMB: NOTHING, storageGB: NOTHING, running: NOTHING };
  const mayBeFreed = details.freeingGroups?.some((ref) =>
    namedOf(group).knownAs.includes(refId(ref) ?? refName(ref) ?? ''),
  );
  const stock = (total: number, used: Span, physicallyFree?: number): Stock => ({
    total,
    used: afterFreeing(used, mayBeFreed),
    physicallyFree,
  });
  const datastores = (spec.storage ?? []).map(({ path, sizeGB, priority = 0, enabled = true }): Datastore => {
    const name = refText(path);
    const shown = paths.find((each) => [normalText(each.path.label ?? ''), `id:${each.path.id}`].includes(name));
    // vRA 7.0 tells only how much the whole reservation uses. Of several paths, any one may hold all of that.
    const share = shown && paths.length === 1 ? use.storageGB : { ...use.storageGB, least: 0 };
    const used = shown?.allocatedGB === undefined ? share : exactly(shown.allocatedGB);
    return { name, priority, enabled, ...stock(sizeGB, used, shown?.physicallyFreeGB) };
  });
  const read = <T>(target: Target, convert: (object: EstateObject) => T): T | typeof UNREAD =>
    target === UNREAD ? UNREAD : convert(target);
  const zone = spec.nsx?.transportZone;
  return {
    name: source.name,
    type: spec.type,
    enabled: spec.enabled ?? true,
    priority: spec.priority ?? 0,
    policy: source.policy && read(source.policy, namedOf),
    zone: typeof zone === 'object' ? UNREAD : zone,
    pools: source.profiles.map((profile) => read(profile, poolFor)),
    hasPathWithoutProfile: (spec.networks ?? []).some(({ profile }) => !profile),
    memoryMB: stock(spec.memoryMB ?? 0, use.memoryMB, freePhysicalMemoryMB(entries)),
    datastores,
    storageGB: stock(sum(datastores.map(({ total }) => total)), use.storageGB),
    quota: spec.machineQuota ? stock(spec.machineQuota, use.running) : undefined,
    unreadable: live?.unreadable,
  };
}

export function poolOf(profile: EstateObject, details: Details): Pool {
  const { live } = profile;
  const whole = live && details.profiles.get(live.id);
  const isPlanned = profile.spec !== live?.spec;
  const { ipam, ranges = [] } = (isPlanned ? profile : (whole ?? profile)).spec as ProfileSpec;
  const named = namedOf(profile);
  if (ipam || ranges.some(({ externalId }) => externalId))
    return { ...named, doubt: `an external IPAM hands out the addresses of the profile ${profile.name}` };
  const held = live ? whole?.held : [];
  if (!held) return { ...named, doubt: `the appliance does not show the addresses of the profile ${profile.name}` };
  if (ranges.length === 0) return named;
  const total = sum(ranges.map(({ start, end }) => (start && end ? toNumber(end) - toNumber(start) + 1 : 0)));
  const used = exactly(held.filter((address) => ranges.some((range) => contains(range, address))).length);
  // Groups share profiles, so any of them may free an address.
  return { ...named, addresses: { total, used: afterFreeing(used, Boolean(details.freeingGroups?.length)) } };
}

export function namedOf({ name, live }: EstateObject): Named {
  return { name, knownAs: live ? [name, live.name, live.id] : [name] };
}

function afterFreeing(used: Span, mayBeFreed = false): Span {
  return mayBeFreed ? { ...used, least: 0 } : used;
}

/**
 * The appliance gives rounded totals, and no count of machines. If the machines that this user sees add up to those
 * totals, they are all there is, and then the use is known exactly. An empty reservation is the simplest such case.
 */
function useOf({ id, spec }: LiveReservation, paths: readonly StoragePath[], details: Details): Use {
  const summary = details.summaries.get(id);
  const memoryMB = unrounded(summary?.memory, spec.memoryMB ?? 0, 1024);
  const rounded = unrounded(summary?.storage, sum((spec.storage ?? []).map(({ sizeGB }) => sizeGB)), 1);
  const onPaths = sum(paths.map(({ allocatedGB }) => allocatedGB ?? Number.NaN));
  const storageGB = summary?.storage && includes(rounded, onPaths) ? exactly(onPaths) : rounded;

  const machines = details.machines.get(id) ?? [];
  const seenMB = sum(machines.map((machine) => machine.memoryMB));
  const seenGB = sum(machines.map((machine) => machine.storageGB));
  const on = machines.filter(({ status }) => status === 'On').length;
  const seesAll =
    summary?.memory &&
    includes(memoryMB, seenMB) &&
    includes(storageGB, seenGB) &&
    storageGB.most - seenGB <= ROUNDING_GB;
  if (!seesAll) return { memoryMB, storageGB, running: { ...ANY_AMOUNT, least: on } };
  const notOff = machines.filter(({ status }) => status !== 'Off').length;
  return { memoryMB: exactly(seenMB), storageGB: exactly(seenGB), running: { least: on, most: notOff } };
}

/** What `25% (4 GB of 16 GB)` can stand for, whichever way each figure was rounded. `perGB` converts to `total`'s unit. */
function unrounded(share: Share | undefined, total: number, perGB: number): Span {
  if (!share) return ANY_AMOUNT;
  const around = (amount: number, step: number): [number, number] => [Math.max(0, amount - step), amount + step];
  const [lowByPercent, highByPercent] = around((share.percent * total) / 100, total / 100);
  // From 1024 GB on, the text may have been in whole terabytes.
  const [lowByAmount, highByAmount] = around(share.usedGB * perGB, (share.usedGB < 1024 ? 1 : 1024) * perGB);
  const agreed = { least: Math.max(lowByPercent, lowByAmount), most: Math.min(highByPercent, highByAmount) };
  if (agreed.least <= agreed.most) return agreed;
  return { least: Math.min(lowByPercent, lowByAmount), most: Math.max(highByPercent, highByAmount) };
}
