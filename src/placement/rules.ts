// vRA's rules for one machine on one reservation. Each rule holds, certainly fails, or is in doubt.
import { count } from '../core/text.js';
import { KNOWN_TYPES } from '../kinds/inventory.js';
import type { Machine } from './demand.js';
import type { Aspect } from './overrides.js';
import { exactly, NOTHING, plus, type Span } from './span.js';
import type { Datastore, Pool, Site, Stock } from './supply.js';
import { UNREAD } from './teams.js';

/** Machines of the same request that took their place first. Without a `site`, they may be anywhere. */
export interface Placed {
  readonly machine: Machine;
  readonly count: number;
  readonly site?: Site;
  readonly datastore?: Datastore;
}

export interface Miss {
  /** The position of its rule in `RULES`. */
  readonly stage: number;
  /** What to change in the reservation: "enable it". */
  readonly remedy: string;
  /** For when no reservation gets past this rule: "no enabled reservation has the policy gold". */
  readonly cause: string;
  /** The share of what is needed that is missing, from 0 to 1. */
  readonly shortfall?: number;
}

export interface Assessment {
  readonly site: Site;
  readonly misses: readonly Miss[];
  /** Clauses. */
  readonly doubts: readonly string[];
}

/** Text is a doubt. */
type Finding = Omit<Miss, 'stage'> | string | undefined;
type Rule = (machine: Machine, site: Site, earlier: readonly Placed[]) => Finding | Finding[];
type Answer = 'yes' | 'no' | 'maybe';

const HYPERVISORS = ['vsphere', 'hyperv', 'kvm', 'xen'];
const SUITABLE = 'no suitable reservation';

const platform: Rule = ({ platform: wanted, component }, { type, name }) => {
  if (wanted === type || (wanted === 'generic' && HYPERVISORS.includes(type))) return undefined;
  if (!KNOWN_TYPES.includes(wanted) && !(wanted === 'generic' && KNOWN_TYPES.includes(type)))
    return `it is not known whether ${name} is of the platform of ${component}`;
  const needed = wanted === 'generic' ? 'a hypervisor' : wanted;
  return { remedy: `its type is ${type}, and the machine needs ${needed}`, cause: `no reservation is for ${needed}` };
};

const enabled: Rule = ({ policy, open }, site) => {
  const cause = policy && !open.policy ? `no enabled reservation has the policy ${policy}` : `${SUITABLE} is enabled`;
  return site.enabled ? undefined : { remedy: 'enable it', cause };
};

/** A machine without a policy may use a reservation that has one. */
const policy: Rule = ({ policy: wanted }, { policy: has, name }) => {
  if (wanted === undefined) return undefined;
  if (has === UNREAD) return `the policy of ${name} cannot be read`;
  if (has?.knownAs.includes(wanted)) return undefined;
  const remedy = `give it the policy ${wanted} (it has ${has?.name ?? 'none'})`;
  return { remedy, cause: `no enabled reservation has the policy ${wanted}` };
};

const zone: Rule = ({ zone: wanted, usesOnDemandNetwork }, { zone: has, name }) => {
  if (wanted === undefined || wanted === has || (has === undefined && !usesOnDemandNetwork)) return undefined;
  if (has === UNREAD || has?.toLowerCase().includes(wanted.toLowerCase()))
    return `it is not known whether the transport zone of ${name} is ${wanted}`;
  const remedy = `give it the transport zone ${wanted} (it has ${has ?? 'none'})`;
  return { remedy, cause: `${SUITABLE} has the transport zone ${wanted}` };
};

const networks: Rule = ({ adapters }, { pools, name }) =>
  [...new Set(adapters.flatMap(({ profile }) => profile ?? []))].map((profile) => {
    if (pools.some((pool) => pool !== UNREAD && pool.knownAs.includes(profile))) return undefined;
    if (pools.includes(UNREAD)) return `a network profile of ${name} cannot be read`;
    const remedy = `map one of its network paths to the profile ${profile}`;
    return { remedy, cause: `${SUITABLE} has a network with the profile ${profile}` };
  });

const addresses: Rule = (machine, site, earlier) => {
  const findingOn = (pool: Pool | typeof UNREAD, needed: Span): Finding => {
    if (pool === UNREAD) return `a network profile of ${site.name} cannot be read`;
    if (!pool.addresses) return pool.doubt;
    const used = earlier.reduce((all, placed) => plus(all, addressesTaken(placed, pool)), pool.addresses.used);
    const answer = holds({ ...pool.addresses, used }, needed);
    if (answer !== 'no') return answer === 'yes' ? undefined : `the profile ${pool.name} may run out of addresses`;
    const missing = used.least + needed.least - pool.addresses.total;
    const remedy = `add ${count(missing, 'address', 'addresses')} to the ranges of the profile ${pool.name}`;
    return { remedy, cause: `the profile ${pool.name} has too few free addresses`, shortfall: missing / needed.least };
  };
  const neededOf = (pool: Pool | typeof UNREAD): Span =>
    pool === UNREAD ? NOTHING : addressesTaken({ machine, count: 1, site }, pool);
  const named = site.pools.flatMap((pool) => (neededOf(pool).least > 0 ? [findingOn(pool, neededOf(pool))] : []));

  // An adapter without a profile gets the path whose turn it is, so it is safe only if every path will do.
  const roaming = machine.adapters.filter(({ profile }) => !profile);
  if (roaming.length > 0 && site.pools.length === 0 && !site.hasPathWithoutProfile)
    return [...named, `${site.name} has no network path`];
  if (!roaming.some(({ isStatic }) => isStatic)) return named;
  const onPaths = site.pools.map((pool) => findingOn(pool, { ...neededOf(pool), least: neededOf(pool).least + 1 }));
  const isCertain = !site.hasPathWithoutProfile && !roaming.some(({ isAssumed }) => isAssumed);
  if (isCertain && onPaths.every((finding) => typeof finding === 'object')) return [...named, onPaths[0]];
  const asDoubt = (finding: Finding): Finding =>
    typeof finding === 'object' ? `${finding.cause}, and ${machine.component} may be given its network` : finding;
  return [...named, ...onPaths.map(asDoubt)];
};

const memory: Rule = (machine, site, earlier) => {
  const stock = withEarlier(site.memoryMB, earlier, site, ({ memoryMB }) => memoryMB);
  const needed = machine.memoryMB;
  const answer = holds(stock, needed);
  if (answer === 'maybe')
    return `it is not known exactly enough whether ${site.name} has ${needed.most} MB of memory free`;
  if (answer === 'no') {
    const cause = `${SUITABLE} has ${needed.least} MB of memory free`;
    return { ...shortage('its memoryMB', stock, needed, 'MB'), cause };
  }
  const isFull = mayBePhysicallyFull(stock, machine, earlier, ({ memoryMB }) => memoryMB);
  return isFull ? `the compute resource of ${site.name} may have too little physical memory` : undefined;
};

/** All of a machine's disks go on one path. */
const storage: Rule = (machine, site, earlier) => {
  const options = datastoresFor(machine, site, earlier);
  const needed = machine.storageGB;
  if (options.some(({ answer }) => answer === 'yes')) return undefined;
  if (options.some(({ answer }) => answer === 'maybe'))
    return `it is not known exactly enough whether a storage path of ${site.name} has ${needed.most} GB free`;
  const cause = `${SUITABLE} has ${needed.least} GB free on one enabled storage path`;
  const [roomiest] = options.toSorted((a, b) => freeAtMost(b.stock) - freeAtMost(a.stock));
  if (!roomiest) return { remedy: 'give it an enabled storage path', cause };
  return { ...shortage(`the sizeGB of ${roomiest.datastore.name}`, roomiest.stock, needed, 'GB'), cause };
};

const quota: Rule = (_machine, site, earlier) => {
  if (!site.quota) return undefined;
  const stock = withEarlier(site.quota, earlier, site, () => exactly(1));
  const answer = holds(stock, exactly(1));
  if (answer === 'yes') return undefined;
  if (answer === 'maybe') return `the quota of ${site.name} may be spent by machines that this user cannot count`;
  const remedy = `raise its machineQuota from ${stock.total} to at least ${stock.used.least + 1}`;
  return { remedy, cause: `${SUITABLE} has machine quota left` };
};

const host: Rule = (_machine, { name, type, unreadable }) => {
  if (unreadable) return `${name} cannot be read: ${unreadable}`;
  return HYPERVISORS.includes(type) ? undefined : `${type} has further rules, such as which region holds the image`;
};

/** In the order in which reservations drop out. A rule `onHypervisor` needs fields that only those types have. */
const RULES: readonly { readonly rule: Rule; readonly aspect?: Aspect; readonly onHypervisor?: boolean }[] = [
  { rule: platform },
  { rule: enabled },
  { rule: policy, aspect: 'policy' },
  { rule: zone, aspect: 'network', onHypervisor: true },
  { rule: networks, aspect: 'network', onHypervisor: true },
  { rule: addresses, aspect: 'network', onHypervisor: true },
  { rule: memory, aspect: 'memory', onHypervisor: true },
  { rule: storage, aspect: 'storage', onHypervisor: true },
  { rule: quota },
  { rule: host, aspect: 'host' },
];

export function assess(machine: Machine, site: Site, earlier: readonly Placed[]): Assessment {
  const misses: Miss[] = [];
  const doubts: string[] = [];
  const isHypervisor = HYPERVISORS.includes(site.type) && !site.unreadable;
  for (const [stage, { rule, aspect, onHypervisor }] of RULES.entries()) {
    if (onHypervisor && !isHypervisor) continue;
    const found = (aspect && machine.open[aspect]) ?? rule(machine, site, earlier);
    for (const finding of Array.isArray(found) ? found : [found]) {
      if (typeof finding === 'string') doubts.push(finding);
      else if (finding) misses.push({ ...finding, stage });
    }
    // No other change would help a reservation of the wrong platform.
    if (rule === platform && misses.length > 0) break;
  }
  return { site, misses, doubts };
}

/** The reservation's enabled storage paths, each with whether it has room. */
export function datastoresFor(
  machine: Machine,
  site: Site,
  earlier: readonly Placed[],
): { datastore: Datastore; stock: Stock; answer: Answer }[] {
  const amountOf = ({ storageGB }: Machine): Span => storageGB;
  return site.datastores
    .filter((datastore) => datastore.enabled)
    .map((datastore) => {
      const mayBeHere = earlier.filter((placed) => (placed.datastore ?? datastore) === datastore);
      const stock = withEarlier(datastore, mayBeHere, site, amountOf);
      const answer = holds(stock, machine.storageGB);
      const isInDoubt = answer === 'yes' && mayBePhysicallyFull(stock, machine, earlier, amountOf);
      return { datastore, stock, answer: isInDoubt ? 'maybe' : answer };
    });
}

function holds({ total, used }: Stock, needed: Span): Answer {
  if (used.most + needed.most <= total) return 'yes';
  return used.least + needed.least > total ? 'no' : 'maybe';
}

function withEarlier(
  stock: Stock,
  earlier: readonly Placed[],
  site: Site,
  amountOf: (machine: Machine) => Span,
): Stock {
  const used = earlier
    .filter((placed) => (placed.site ?? site) === site)
    .reduce((all, placed) => plus(all, taken(placed, amountOf(placed.machine))), stock.used);
  return { ...stock, used };
}

/** Machines that may be anywhere may also take nothing here. */
function taken({ count: machines, site }: Placed, each: Span): Span {
  return { least: site ? machines * each.least : 0, most: machines * each.most };
}

function addressesTaken(placed: Placed, pool: Pool): Span {
  const { machine, site } = placed;
  const adapters = machine.adapters.filter(({ isStatic }) => isStatic);
  if (machine.open.network) return taken(placed, { least: 0, most: adapters.length });
  const named = adapters.filter(({ profile }) => profile && pool.knownAs.includes(profile)).length;
  const roaming = !site || site.pools.includes(pool) ? adapters.filter(({ profile }) => !profile).length : 0;
  return taken(placed, { least: named, most: named + roaming });
}

/** Reservations share their hardware, so every earlier machine counts, wherever it went. */
function mayBePhysicallyFull(
  { physicallyFree = Number.POSITIVE_INFINITY }: Stock,
  machine: Machine,
  earlier: readonly Placed[],
  amountOf: (machine: Machine) => Span,
): boolean {
  const needed = earlier.reduce((all, placed) => plus(all, taken(placed, amountOf(placed.machine))), amountOf(machine));
  return needed.most > physicallyFree;
}

function freeAtMost({ total, used }: Stock): number {
  return Math.floor(total - used.least);
}

function shortage(field: string, stock: Stock, needed: Span, unit: string): Pick<Miss, 'remedy' | 'shortfall'> {
  const missing = Math.ceil(needed.least - freeAtMost(stock));
  const isExact = stock.used.least === stock.used.most;
  const free = `${isExact ? '' : 'at most '}${Math.max(0, freeAtMost(stock))} ${unit} are free`;
  return {
    remedy: `raise ${field} by at least ${missing} (the machine needs ${needed.least} ${unit}, and ${free})`,
    shortfall: Math.min(1, missing / needed.least),
  };
}
