import type { FieldChange } from '../../core/plan.js';
import { count, quote, someOf } from '../../core/text.js';
import { releaseOf } from '../../vra/about.js';
import type { VraClient } from '../../vra/client.js';
import type { Live, Loss, Problem, Transition } from '../kind.js';
import { consoleSetting, fieldLosses, type LossRule, whenReplaced } from '../losses.js';
import { touches } from '../wire.js';
import { decode, hidesNatType, isFlat, NOT_IN_FLAT_SHAPE, PROFILES, type Wire, withoutFreeAddresses } from './codec.js';
import { cutRanges, heldAddresses, hidesAddresses, rangeLosses, type WireRange } from './ranges.js';
import { belongsTo, type Spec } from './schema.js';

type LiveProfile = Live<Spec, Wire>;

/** These lists are compared whole, since their order counts. */
function serversDropped(what: string): LossRule {
  return ({ before, after }) => {
    const dropped = [before ?? []].flat().filter((server) => ![after].flat().includes(server));
    return dropped.length > 0 ? `the ${what} ${dropped.join(' and ')}` : undefined;
  };
}

const RULES: Readonly<Record<string, LossRule>> = {
  externalProfile: whenReplaced((old) => `its connection to the profile ${old}`),
  natType: whenReplaced((old) => `${old} NAT`),
  subnetMask: whenReplaced((old) => `the subnet mask ${old}`),
  gateway: whenReplaced((old) => `the gateway ${old}`),
  baseIP: whenReplaced((old) => `the base address ${old}`),
  rangeSubnetMask: whenReplaced((old) => `the range subnet mask ${old}`),
  'dns.servers': serversDropped('DNS server'),
  'dns.suffix': whenReplaced((old) => `the DNS suffix ${old}`),
  'dns.searchSuffix': whenReplaced((old) => `the DNS search suffix ${old}`),
  wins: serversDropped('WINS server'),
  dhcp: ({ path: [, field], before, after }) => {
    if (before === undefined) return undefined;
    if (after === undefined) return 'its DHCP range';
    return field === 'leaseSeconds' ? undefined : `${before} as the ${field} of its DHCP range`;
  },
  'ipam.endpointId': whenReplaced((old) => `the IPAM endpoint ${old}`),
  'ipam.addressSpace': whenReplaced((old) => `the IPAM address space ${old}`),
  hidden: ({ after }) => (after === true ? 'its entry in the console' : undefined),
};

export async function takesAway(vra: VraClient, step: Transition<Spec, Wire>): Promise<Loss[]> {
  const { action, live, after, changes } = step;
  if (!live) return [];
  if (action === 'update') return updateLosses(live, after, changes);
  const occupied = occupiedAddresses(live.raw);
  // In a replace, `occupied` already stands for every allocated address.
  const edits = after ? updateLosses(live, after, changes).map(({ what }) => ({ what })) : [];
  return [...(occupied ? [{ what: occupied, occupied }] : []), ...(await unreadSettings(vra, live)), ...edits];
}

export function updateLosses({ raw }: LiveProfile, after: Spec, changes: readonly FieldChange[]): Loss[] {
  return [...(touches(changes, 'ranges') ? rangeLosses(raw, after.ranges ?? []) : []), ...fieldLosses(changes, RULES)];
}

export function occupiedAddresses(raw: Wire): string | undefined {
  const { size } = heldAddresses(raw);
  return size > 0 ? count(size, 'allocated address', 'allocated addresses') : undefined;
}

/** What the profile has on the appliance, but its spec lacks. */
async function unreadSettings(vra: VraClient, live: LiveProfile): Promise<Loss[]> {
  const { spec, raw } = live;
  const unshown = NOT_IN_FLAT_SHAPE.filter(
    (field) => belongsTo(spec.type, field) && (field !== 'natType' || hidesNatType(live)),
  );
  const isUnshown = unshown.length > 0 && isFlat(raw) && (await releaseOf(vra)).before71;
  return [
    ...(isUnshown ? [`its ${unshown.join(' and ')}, which this release does not show`] : []),
    ...(raw.dlrEdgeId ? [`its distributed router ${raw.dlrEdgeId}`] : []),
    ...(raw.addressGroupId ? [`its address group ${raw.addressGroupId}`] : []),
  ].map(consoleSetting);
}

export async function removalWarnings(vra: VraClient, live: LiveProfile): Promise<Problem[]> {
  return [...unseenAddresses(live.raw, live.raw.definedRanges ?? []), ...(await unseenUsers(vra, live))];
}

export function rangeEditWarnings({ raw }: LiveProfile, after: Spec): Problem[] {
  const cut = cutRanges(raw, after.ranges ?? []).map((range) => range.raw);
  return unseenAddresses(raw, cut).map((problem) => ({ ...problem, path: ['ranges'] }));
}

function unseenAddresses(raw: Wire, ranges: readonly WireRange[]): Problem[] {
  const names = ranges.filter((range) => hidesAddresses(raw, range)).map(({ name }) => quote(name));
  if (names.length === 0) return [];
  const message = `The appliance does not show whether machines hold addresses in the range ${someOf(names)}.`;
  return [{ severity: 'warning', message, hint: 'Look in the console or in your IPAM before you apply.' }];
}

/** vRA 7.0 does not show which external profile a NAT or routed one connects to. */
async function unseenUsers(vra: VraClient, { spec }: LiveProfile): Promise<Problem[]> {
  if (spec.type !== 'external' || !(await releaseOf(vra)).before71) return [];
  const names = await vra.cache.read('profiles-with-unshown-link', 'any', async () => {
    const profiles = (await vra.list<Wire>(PROFILES, { slim: withoutFreeAddresses })).map(decode);
    return profiles
      .filter((each) => belongsTo(each.spec.type, 'externalProfile') && isFlat(each.raw))
      .map(({ name }) => quote(name));
  });
  if (names.length === 0) return [];
  const message = `This release does not show whether the NAT or routed profile ${someOf(names)} connects to it.`;
  return [{ severity: 'warning', message, hint: 'Look in the console before you apply.' }];
}
