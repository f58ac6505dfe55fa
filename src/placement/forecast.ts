// What a plan does to placement: the same verdicts, on the estate before its steps and after them.
import type { PlacementItem } from '../core/placement.js';
import type { Step } from '../core/plan.js';
import type { Reader } from '../engine/read/reader.js';
import { catalogItem } from '../kinds/catalog/catalog-item.js';
import { BLUEPRINT, dig, typeOf } from '../kinds/content-package/format/item.js';
import { entitlement } from '../kinds/entitlement/index.js';
import { blueprintKeyOf, checkPlacement, pairKey } from './check.js';
import { type Details, detailsAfter, type EstateObject, estateAfter, importedBy } from './estate.js';
import { readDetails, readEstate, readUse } from './read.js';
import { identityOf, type Team, teamsOf, UNREAD } from './teams.js';

/** A pair that has no place after the plan. `before` is absent if the plan is what gives the item to the group. */
export interface Setback {
  readonly before?: PlacementItem;
  readonly after: PlacementItem;
}

/** By kind: the steps, and the fields of an update, that can take a place away or give an item to a group. */
const CONCERNS: Readonly<Record<string, { readonly actions: readonly Step['action'][]; readonly fields: string[] }>> = {
  Reservation: {
    actions: ['replace', 'delete'],
    fields: ['enabled', 'policy', 'machineQuota', 'memoryMB', 'storage', 'networks', 'nsx'],
  },
  NetworkProfile: { actions: ['replace'], fields: ['ranges', 'ipam'] },
  BusinessGroup: { actions: [], fields: ['properties'] },
  Entitlement: { actions: ['create'], fields: ['status', 'expires', 'services', 'catalogItems'] },
  Service: { actions: [], fields: ['status'] },
  CatalogItem: { actions: ['create'], fields: ['status', 'service'] },
};

/** It reads only as far as the steps give it cause to, and nothing at all for most plans. */
export async function findSetbacks(reader: Reader, steps: readonly Step[], time: number): Promise<Setback[]> {
  const imported = new Map(
    [...importedBy(steps)].filter(([key]) => [BLUEPRINT, 'property-group'].includes(typeOf(key))),
  );
  if (imported.size === 0 && !steps.some(isConcerned)) return [];
  const entitles = steps.some(({ kind }) => kind === entitlement.name);
  if (!entitles && (await reader.list(entitlement)).length === 0) return [];

  const before = await readEstate(reader, time);
  const after = estateAfter(before, steps, (object) => {
    const blueprint = object.kind === catalogItem ? imported.get(blueprintKeyOf(object) ?? '') : undefined;
    return String((blueprint && 'body' in blueprint && dig(blueprint.body, 'name')) || object.name);
  });
  const importsGroup = [...imported.keys()].some((key) => typeOf(key) !== BLUEPRINT);
  const isImported = (item: EstateObject): boolean => importsGroup || imported.has(blueprintKeyOf(item) ?? '');
  const affected = affectedTeams(teamsOf(before), teamsOf(after), isImported);
  if (affected.after.length === 0) return [];

  const reservations = [...affected.before, ...affected.after].flatMap((team) => team.reservations);
  const details = await readDetails(reader, {
    reservations,
    profiles: reservations.flatMap(({ profiles }) => profiles.filter((profile) => profile !== UNREAD)),
    items: [...new Set(affected.after.flatMap((team) => team.items))],
    imported,
    countMachinesOf: ({ id }) => reservations.some(({ live, spec }) => live?.id === id && spec.machineQuota),
  });
  const compare = (known: Details): Setback[] => {
    const now = checkPlacement(before, known, affected.before).items;
    const then = checkPlacement(after, detailsAfter(known, steps, imported), affected.after).items;
    return [...then].map(([key, item]) => ({ before: now.get(key), after: item }));
  };
  let pairs = compare(details);
  // The rounded figures may be all that keeps a pair from `none`. Only then is the slow list of machines worth reading.
  if (pairs.some((pair) => pair.before?.status === 'fits' && pair.after.status === 'unknown'))
    pairs = compare({ ...details, ...(await readUse(reader.vra, { reservations, countMachinesOf: () => true })) });
  return pairs.filter((pair) => pair.after.status === 'none' && pair.before?.status !== 'none');
}

function isConcerned({ kind, action, changes }: Step): boolean {
  const { actions = [], fields = [] } = CONCERNS[kind] ?? {};
  return action === 'update' ? changes.some(({ path }) => fields.includes(path[0] ?? '')) : actions.includes(action);
}

/** The teams on both sides, each with only those of its items whose verdict the plan can change. */
function affectedTeams(
  before: readonly Team[],
  after: readonly Team[],
  isImported: (item: EstateObject) => boolean,
): { before: Team[]; after: Team[] } {
  const formerTeams = new Map(before.map((team) => [identityOf(team.group), team]));
  const narrowed = after.map((team): Team => {
    const former = formerTeams.get(identityOf(team.group));
    if (!former || supplyOf(former) !== supplyOf(team)) return team;
    const had = new Set(former.items.map(identityOf));
    return { ...team, items: team.items.filter((item) => !had.has(identityOf(item)) || isImported(item)) };
  });
  const pairs = new Set(narrowed.flatMap((team) => team.items.map((item) => pairKey(team, item))));
  const formerly = before.map((team) => ({
    ...team,
    items: team.items.filter((item) => pairs.has(pairKey(team, item))),
  }));
  const hasItems = ({ items }: Team): boolean => items.length > 0;
  return { before: formerly.filter(hasItems), after: narrowed.filter(hasItems) };
}

/** All that a team's own objects contribute to its verdicts, as text that can be compared. */
function supplyOf({ open, reservations }: Team): string {
  const specs = reservations.map(({ spec, profiles }) => [spec, profiles.map((each) => each !== UNREAD && each.spec)]);
  return JSON.stringify([open, specs]);
}
