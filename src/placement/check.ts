import type { Gauge, PlacementItem, PlacementReport } from '../core/placement.js';
import { BLUEPRINT, contentKey, dig, typeOf } from '../kinds/content-package/format/item.js';
import type { Kind } from '../kinds/kind.js';
import { networkProfile } from '../kinds/network-profile/index.js';
import { reservation } from '../kinds/reservation/index.js';
import { reservationPolicy } from '../kinds/reservation-policy.js';
import { type Demand, demandOf, type Machine } from './demand.js';
import type { Content, Details, Estate, EstateObject } from './estate.js';
import { ANY_AMOUNT, middleOf } from './span.js';
import { namedOf, poolOf, type Stock, siteOf } from './supply.js';
import { byName, identityOf, type Team } from './teams.js';
import { verdictOn } from './verdict.js';

export interface CheckedPlacement extends Pick<PlacementReport, 'reservations' | 'networkProfiles'> {
  /** By `pairKey`, in the order of the teams and their items. */
  readonly items: ReadonlyMap<string, PlacementItem>;
}

interface WireItem {
  readonly providerBinding?: { readonly bindingId?: string } | null;
  readonly catalogItemTypeRef?: { readonly id?: string } | null;
}

const UNLISTED = `the reservations cannot be listed (that takes the ${reservation.api.role} role)`;

/** Checks whether each team can deploy each of its items, leaving out items without machines. It makes no request. */
export function checkPlacement(estate: Estate, details: Details, teams: readonly Team[]): CheckedPlacement {
  const profiles = estate.objects.filter(({ kind }) => kind === networkProfile).sort(byName);
  const innerProfiles = new Set(profiles.filter(({ spec }) => spec.type !== 'external').map(({ name }) => name));
  const poolFor = once((profile: EstateObject) => poolOf(profile, details));
  const demandFor = once((item: EstateObject): Demand => {
    const blueprint = blueprintOf(item, details.contents);
    return blueprint ? demandOf(blueprint, { ...details, innerProfiles }) : { machines: [], doubts: [] };
  });

  const missingNames = missingNamesIn(estate);

  const items = new Map<string, PlacementItem>();
  const reservations = teams.flatMap((team) => {
    const businessGroup = team.group.name;
    const sites = team.reservations.map((each) => siteOf(each, team.group, details, poolFor));
    for (const item of team.items) {
      const { machines, doubts } = demandFor(item);
      if (machines.length === 0 && doubts.length === 0) continue;
      const demand = estate.listed.get(reservation)
        ? { machines: machines.map((machine) => requestedBy(team, machine)), doubts }
        : { machines: [], doubts: [UNLISTED, ...doubts] };
      const verdict = verdictOn(demand, sites);
      const reasons = [...(verdict.status === 'none' ? missingNames(demand.machines) : []), ...verdict.reasons];
      items.set(pairKey(team, item), { businessGroup, catalogItem: item.name, ...verdict, reasons });
    }
    return sites.map(({ name, enabled, memoryMB, storageGB }) => ({
      name,
      businessGroup,
      enabled,
      memoryMB: gaugeOf(memoryMB),
      storageGB: gaugeOf(storageGB),
    }));
  });
  const networkProfiles = profiles
    .map(poolFor)
    .flatMap(({ name, addresses }) => (addresses ? { name, addresses: gaugeOf(addresses) } : []));
  return { items, reservations, networkProfiles };
}

export function pairKey({ group }: Team, item: EstateObject): string {
  return `${identityOf(group)}\n${identityOf(item)}`;
}

/** The content key of a live item's blueprint. Undefined for an item of another provider, such as XaaS. */
export function blueprintKeyOf({ live }: EstateObject): string | undefined {
  const { providerBinding, catalogItemTypeRef } = (live?.raw ?? {}) as WireItem;
  if (!live || catalogItemTypeRef?.id?.includes('.composition.') === false) return undefined;
  return contentKey(BLUEPRINT, providerBinding?.bindingId?.split('!::!').at(-1) ?? '');
}

function blueprintOf(item: EstateObject, contents: Details['contents']): Content | undefined {
  // An item that a plan brings has no binding yet. It has the name of its blueprint.
  const isItsBlueprint = ([key, content]: [string, Content]): boolean =>
    typeOf(key) === BLUEPRINT && 'body' in content && dig(content.body, 'name') === item.name;
  const key = item.live ? blueprintKeyOf(item) : [...contents].find(isItsBlueprint)?.[0];
  return key === undefined
    ? undefined
    : (contents.get(key) ?? { unread: 'the appliance does not list it to this user' });
}

/** After a typo or a rename, no reservation can be given what the blueprint names, so the blueprint is what to change. */
function missingNamesIn({ objects, listed }: Estate): (machines: readonly Machine[]) => string[] {
  const namesOf = once(
    (kind: Kind) => new Set(objects.flatMap((each) => (each.kind === kind ? namedOf(each).knownAs : []))),
  );
  const reasonFor = (kind: Kind, what: string, name: string | undefined): string[] =>
    name === undefined || !listed.get(kind) || namesOf(kind).has(name)
      ? []
      : [`there is no ${what} ${name}: correct the name in the blueprint, or create it`];
  return (machines) => [
    ...new Set(
      machines.flatMap(({ policy, adapters, open }) => [
        ...(open.policy ? [] : reasonFor(reservationPolicy, 'policy', policy)),
        ...(open.network ? [] : adapters.flatMap(({ profile }) => reasonFor(networkProfile, 'profile', profile))),
      ]),
    ),
  ];
}

/** A size that is open can be anything, which matters to the request's other machines too. */
function requestedBy(team: Team, machine: Machine): Machine {
  const open = { ...machine.open, ...team.open };
  const memoryMB = open.memory ? ANY_AMOUNT : machine.memoryMB;
  return { ...machine, open, memoryMB, storageGB: open.storage ? ANY_AMOUNT : machine.storageGB };
}

function gaugeOf({ total, used }: Stock): Gauge {
  return { used: middleOf(used), total };
}

function once<K, V>(compute: (key: K) => V): (key: K) => V {
  const known = new Map<K, V>();
  return (key) => {
    const value = known.get(key) ?? compute(key);
    known.set(key, value);
    return value;
  };
}
