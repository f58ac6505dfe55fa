// The order of a business group's entitlements. The appliance takes it as one list of ids, and the numbers that it
// gives out may shift whenever one comes or goes. So a manifest says which entitlements come after its own.
import pLimit from 'p-limit';
import { VraformError } from '../../core/errors.js';
import { groupBy } from '../../core/json.js';
import type { Declared } from '../../core/project.js';
import { refText } from '../../core/ref.js';
import { nearestHint, normalText, quote, someOf } from '../../core/text.js';
import { releaseOf } from '../../vra/about.js';
import type { VraClient } from '../../vra/client.js';
import { hasStatus } from '../../vra/errors.js';
import { odataText } from '../../vra/paging.js';
import type { Observation, Preflight, Problem } from '../kind.js';
import { ENTITLEMENTS, isDeleted, type LiveEntitlement, type Wire } from './codec.js';
import type { Spec } from './schema.js';
import { namedTag } from './tags.js';

const IN_THE_CONSOLE = 'Use Prioritize on the Entitlements page of the console.';

/** For each row of a listing, its group's rows in their order. This spares a plan one more listing for each row. */
const listedOrders = new WeakMap<Wire, readonly Wire[]>();

/** Gives a function that tells which entitlements of the listing come after one of its rows. */
export function priorityIn(listing: readonly Wire[]): (raw: Wire) => string[] {
  for (const rows of groupBy(listing, groupIdOf).values()) {
    const order = inOrder(rows);
    for (const raw of rows) listedOrders.set(raw, order);
  }
  return (raw) => (listedOrders.get(raw) ?? []).filter((other) => isAfter(other, raw)).map(nameOf);
}

/** No route list of 7.0 has the call that sets the order. */
export async function canReorder(vra: VraClient): Promise<boolean> {
  return !(await releaseOf(vra)).before71;
}

/**
 * `priorityOver` counts as live only while all of it holds. Another step of the same run may move an entitlement past
 * this one, and this step must then still put it ahead of every name, not only those that the plan found in front.
 */
export async function observePriority(
  vra: VraClient,
  wanted: Spec,
  { spec, raw }: LiveEntitlement,
): Promise<Observation<Spec>> {
  const { priorityOver: names } = wanted;
  if (!names) return { spec: { ...spec, priorityOver: undefined } };
  const order = await orderAround(vra, raw);
  const inFront = namedInFront(order, raw.id, names).map(({ name }) => quote(name));
  const warnings = unknownNames(names, order);
  if (inFront.length === 0) return { spec: { ...spec, priorityOver: names }, warnings };
  if (await canReorder(vra)) return { spec: { ...spec, priorityOver: undefined }, warnings };
  const notChecked = `It comes after ${someOf(inFront)}, and vraform cannot change that on vRA 7.0. ${IN_THE_CONSOLE}`;
  return { spec: { ...spec, priorityOver: names }, warnings, notChecked };
}

/** The names of the entitlements that `moveAhead` would move this one past. */
export async function overtaken(vra: VraClient, raw: Wire, names: readonly string[]): Promise<string[]> {
  const order = await orderAround(vra, raw);
  const [first] = namedInFront(order, raw.id, names);
  const place = order.findIndex(({ id }) => id === raw.id);
  return first ? order.slice(order.indexOf(first), place).filter(isLive).map(nameOf) : [];
}

/** Moves one entitlement up, no further than it must go. All others keep their order. */
export async function moveAhead(vra: VraClient, groupId: string, id: string, names: readonly string[]): Promise<void> {
  if (!(await canReorder(vra))) return;
  // Each step sends the group's whole order, so two at once would overwrite each other.
  const oneAtATime = await vra.cache.read(`entitlement-order/${groupId}`, 'any', async () => pLimit(1));
  await oneAtATime(async () => {
    const order = await readOrder(vra, groupId);
    const [first] = namedInFront(order, id, names);
    if (!first) return;
    const ids = order.flatMap((row) => (row === first ? [id, row.id] : row.id === id ? [] : [row.id]));
    const json = { type: 'multiple', elementTypeId: 'STRING', items: ids.map((value) => ({ type: 'string', value })) };
    try {
      await vra.send({ method: 'POST', path: `${ENTITLEMENTS}/order`, query: { subtenantId: groupId }, json });
    } catch (error) {
      if (!hasStatus(error, 404, 405, 501)) throw error;
      const message = `Everything is set except its priority. This release may have no API call to set it: ${error.message}`;
      throw new VraformError('appliance', message, { hint: IN_THE_CONSOLE });
    }
  });
}

/** For a create. The priority of a live entitlement is checked by `observePriority`. */
export async function checkNewPriority(vra: VraClient, change: Preflight<Spec, Wire>): Promise<Problem[]> {
  const { spec, live, idOf, isProvided } = change;
  if (live || !spec.priorityOver) return [];
  if (!(await canReorder(vra))) {
    const message =
      'vraform cannot set the priority on vRA 7.0, so this entitlement comes after the existing entitlements of its business group.';
    return [{ severity: 'warning', message, hint: IN_THE_CONSOLE, path: ['priorityOver'] }];
  }
  const undeclared = spec.priorityOver.filter((name) => !isProvided(namedTag(spec.businessGroup, name)));
  const groupId = idOf(['businessGroup']);
  const order = groupId !== undefined && undeclared.length > 0 ? await readOrder(vra, groupId) : [];
  return unknownNames(undeclared, order).map((warning) => ({ ...warning, severity: 'warning' }));
}

/** Each step sees only its own list. Moving up is sure to respect the other lists only if they are complete. */
export function checkPriorities(objects: readonly Declared<Spec>[]): (Problem & { object: Declared<Spec> })[] {
  const ranked = objects.filter(({ absent, spec }) => !absent && spec.priorityOver);
  const keyOf = ({ spec }: Declared<Spec>, name: string): string => `${refText(spec.businessGroup)}/${name}`;
  const lists = new Map(ranked.map((object) => [keyOf(object, object.name), object.spec.priorityOver ?? []]));
  return ranked.flatMap((object) => {
    const names = new Set(object.spec.priorityOver);
    const problems = [...names].flatMap((name): Problem[] => {
      const path = ['priorityOver', name];
      const further = lists.get(keyOf(object, name)) ?? [];
      if (further.includes(object.name)) {
        const message =
          name === object.name ? 'It lists itself.' : `It and ${quote(name)} each claim priority over the other.`;
        return [{ severity: 'error', message, hint: 'Take the name out of priorityOver.', path }];
      }
      const missing = someOf(further.filter((each) => !names.has(each)).map(quote));
      if (!missing) return [];
      const message = `It has priority over ${quote(name)}, which has priority over ${missing}.`;
      return [
        {
          severity: 'warning',
          message,
          hint: `Add ${missing} to priorityOver, or the order may take two applies.`,
          path,
        },
      ];
    });
    return problems.map((problem) => ({ ...problem, object }));
  });
}

function unknownNames(names: readonly string[], order: readonly Wire[]): Omit<Problem, 'severity'>[] {
  const known = new Set(order.filter(isLive).map(nameOf));
  return names
    .filter((name) => !known.has(name))
    .map((name) => ({
      message: `priorityOver lists ${quote(name)}, but the business group has no such entitlement now.`,
      hint: `Unless it is still to be created, correct or remove the name. ${nearestHint(name, known)}`,
      path: ['priorityOver', name],
    }));
}

/** The entitlements with one of the names that do not come after the one with the id, first to last. */
function namedInFront(order: readonly Wire[], id: string, names: readonly string[]): Wire[] {
  const own = order.find((row) => row.id === id);
  const named = new Set(names);
  return order.filter((row) => row !== own && isLive(row) && named.has(nameOf(row)) && !(own && isAfter(row, own)));
}

async function orderAround(vra: VraClient, raw: Wire): Promise<readonly Wire[]> {
  return listedOrders.get(raw) ?? readOrder(vra, groupIdOf(raw));
}

async function readOrder(vra: VraClient, groupId: string): Promise<Wire[]> {
  const $filter = `organization/subTenant/id eq ${odataText(groupId)}`;
  const rows = await vra.list<Wire>(ENTITLEMENTS, { query: { $filter } });
  return inOrder(rows.filter((raw) => groupIdOf(raw) === groupId));
}

const inOrder = (rows: readonly Wire[]): Wire[] =>
  rows.toSorted((a, b) => (a.priorityOrder ?? 0) - (b.priorityOrder ?? 0));
const isAfter = (one: Wire, other: Wire): boolean => (one.priorityOrder ?? 0) > (other.priorityOrder ?? 0);
const isLive = (raw: Wire): boolean => !isDeleted(raw);
const nameOf = ({ name }: Wire): string => normalText(name);
const groupIdOf = ({ organization }: Wire): string => organization.subtenantRef ?? '';
