// Whether all the machines of one request find a place, one after another.
import type { Verdict } from '../core/placement.js';
import { count } from '../core/text.js';
import type { Demand, Machine } from './demand.js';
import { estimateRoom } from './estimate.js';
import { type Assessment, assess, datastoresFor, type Placed } from './rules.js';
import type { Site } from './supply.js';

/** A machine that has no place, after the `earlier` ones have taken theirs. */
interface Obstacle {
  readonly machine: Machine;
  readonly earlier: number;
  readonly assessments: readonly Assessment[];
}

interface Outcomes {
  maySucceed: boolean;
  /** The first way that certainly fails. */
  deadEnd?: Obstacle;
  /** Why a way may fail. */
  readonly doubts: string[];
}

/** A tight fit of many machines can go in too many ways to follow them all. */
const MOST_STATES = 1000;
const TOO_MANY_WAYS = 'its machines can be spread over the reservations in too many ways to try';
const DEPENDS_ON_ORDER = 'it depends on the order in which vRA places its machines';

export function verdictOn(demand: Demand, reservations: readonly Site[]): Verdict {
  const sites = reservations.toSorted((a, b) => a.priority - b.priority || quotaShare(a) - quotaShare(b));
  const alone = demand.machines.map((machine) => ({ machine, earlier: 0, assessments: assessAll(machine, sites, []) }));
  const machines = alone.map(({ machine, assessments }) => {
    const possible = assessments.filter(isPossible).map(({ site }) => site);
    const { component, count } = machine;
    const estimatedRoom = estimateRoom(machine, possible);
    return { component, count, reservations: possible.map(({ name }) => name), estimatedRoom };
  });

  const homeless = alone.filter(({ assessments }) => !assessments.some(isPossible));
  if (homeless.length > 0) return { ...refusal(homeless, demand), machines };
  const isRoomy = alone.every(({ machine, assessments }) => hasRoomAnyway(machine, assessments, demand));
  const outcomes: Outcomes = isRoomy ? { maySucceed: true, doubts: [] } : explore(demand.machines, sites);
  const { maySucceed, deadEnd } = outcomes;
  if (deadEnd && !maySucceed) return { ...refusal([deadEnd], demand), machines };
  const doubts = [...outcomes.doubts, ...(deadEnd ? [DEPENDS_ON_ORDER] : []), ...demand.doubts];
  if (doubts.length === 0) return { status: 'fits', reasons: [], machines };
  return { status: 'unknown', cause: doubts[0], reasons: [...new Set(doubts)], machines };
}

/** The usual case, which needs no search: a reservation takes the machine even if all the others go there first. */
function hasRoomAnyway(machine: Machine, assessments: readonly Assessment[], { machines }: Demand): boolean {
  const others = machines
    .map((other): Placed => ({ machine: other, count: other.count - Number(other === machine) }))
    .filter((other) => other.count > 0);
  return assessments.some(
    (each) => isCertain(each) && (others.length === 0 || isCertain(assess(machine, each.site, others))),
  );
}

/**
 * Follows every way in which vRA could place the machines. It may take the components in any order, and any of the
 * reservations and storage paths that share the best priority.
 */
function explore(machines: readonly Machine[], sites: readonly Site[]): Outcomes {
  const seen = new Set<string>();
  const found: Outcomes = { maySucceed: false, doubts: [] };
  const isUnknownAnyway = (): boolean => found.maySucceed && (found.deadEnd !== undefined || found.doubts.length > 0);
  const keyOf = ({ machine, site, datastore }: Placed): string =>
    `${machines.indexOf(machine)}/${site && sites.indexOf(site)}/${datastore?.name}`;

  function visit(earlier: readonly Placed[]): void {
    const key = earlier.map(keyOf).sort().join();
    if (seen.has(key) || seen.size > MOST_STATES || isUnknownAnyway()) return;
    seen.add(key);
    const waiting = machines.filter(
      (machine) => earlier.filter((each) => each.machine === machine).length < machine.count,
    );
    if (waiting.length === 0) found.maySucceed = true;
    for (const machine of waiting) {
      const assessments = assessAll(machine, sites, earlier);
      const possible = assessments.filter(isPossible);
      if (possible.length === 0) found.deadEnd ??= { machine, earlier: earlier.length, assessments };
      if (!possible.some(isCertain)) found.doubts.push(...possible.flatMap(({ doubts }) => doubts));
      const choices = machine.open.order ? possible : contenders(possible, ({ site }) => site.priority, isCertain);
      for (const { site } of choices) {
        for (const datastore of datastoreChoices(machine, site, earlier))
          visit([...earlier, { machine, count: 1, site, datastore }]);
      }
    }
  }
  visit([]);
  return seen.size > MOST_STATES ? { maySucceed: true, doubts: [...found.doubts, TOO_MANY_WAYS] } : found;
}

function datastoreChoices(machine: Machine, site: Site, earlier: readonly Placed[]): Placed['datastore'][] {
  const possible = datastoresFor(machine, site, earlier).filter(({ answer }) => answer !== 'no');
  const choices = contenders(
    possible,
    ({ datastore }) => datastore.priority,
    ({ answer }) => answer === 'yes',
  );
  return choices.length > 0 ? choices.map(({ datastore }) => datastore) : [undefined];
}

/** Those that vRA may choose: it never passes over a certain one for one of a higher priority number. */
function contenders<T>(possible: readonly T[], priorityOf: (each: T) => number, isSure: (each: T) => boolean): T[] {
  const limit = Math.min(...possible.filter(isSure).map(priorityOf));
  return possible.filter((each) => priorityOf(each) <= limit);
}

function refusal(obstacles: readonly Obstacle[], { machines }: Demand): Omit<Verdict, 'machines'> {
  const told = obstacles.map(({ machine, earlier, assessments }) => {
    const after = earlier > 0 ? ` after ${count(earlier, 'other machine')} of the request` : '';
    const which = machines.length > 1 || after ? `, for ${machine.component}${after}` : '';
    const reasons = assessments
      .toSorted(nearestFirst)
      .map(({ site, misses }) => `${site.name}${which}: ${misses.map(({ remedy }) => remedy).join('; ')}`);
    // Reservations drop out rule by rule, and the cause is the rule that the last of them fails.
    const [last] = assessments.flatMap(({ misses }) => misses[0] ?? []).sort((a, b) => b.stage - a.stage);
    if (last) return { cause: last.cause + after, reasons };
    const policy = machine.policy ? ` with the policy ${machine.policy}` : '';
    return { cause: 'the group has no reservation', reasons: [`give the group a reservation${policy}${which}`] };
  });
  return { status: 'none', cause: told[0]?.cause, reasons: told.flatMap(({ reasons }) => reasons) };
}

/** The fewest changes first, then the smallest shortage. The wrong platform, which is the first rule, comes last. */
function nearestFirst(a: Assessment, b: Assessment): number {
  const distanceOf = ({ misses }: Assessment): number[] => [
    Number(misses[0]?.stage === 0),
    misses.length,
    misses[0]?.shortfall ?? 1,
    -(misses[0]?.stage ?? 0),
  ];
  const other = distanceOf(b);
  return (
    distanceOf(a)
      .map((part, index) => part - (other[index] ?? 0))
      .find(Boolean) ?? 0
  );
}

function assessAll(machine: Machine, sites: readonly Site[], earlier: readonly Placed[]): Assessment[] {
  return sites.map((site) => assess(machine, site, earlier));
}

function isPossible({ misses }: Assessment): boolean {
  return misses.length === 0;
}

function isCertain({ misses, doubts }: Assessment): boolean {
  return misses.length === 0 && doubts.length === 0;
}

function quotaShare({ quota }: Site): number {
  return quota ? quota.used.least / quota.total : 0;
}
