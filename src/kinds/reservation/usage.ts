// Whether a reservation holds machines. No single source tells that for every release and type, so there are three.
import { groupBy } from '../../core/json.js';
import { count, someOf } from '../../core/text.js';
import type { Freshness } from '../../vra/cache.js';
import type { VraClient } from '../../vra/client.js';
import { unlessOutOfReach } from '../../vra/errors.js';
import { entriesOf, findEntry, type LiteralMap, plainValue } from '../../vra/literals.js';
import { visibleViews } from '../deployment/resources.js';
import { allocatedGB } from './capacity.js';
import { RESERVATIONS, type Wire } from './codec.js';

export interface Occupancy {
  /** As a noun phrase: "machines with 16 GB of storage". Undefined when none were found. */
  readonly machines?: string;
  /** No machine was found, but the appliance does not show that there is none. */
  readonly isUnknown?: boolean;
}

/** How much of its memory or storage a reservation has given out. Both figures are rounded. */
export interface Share {
  readonly percent: number;
  readonly usedGB: number;
}

export interface Summary {
  readonly memory?: Share;
  readonly storage?: Share;
}

const GB_PER_UNIT: Readonly<Record<string, number>> = { MB: 1 / 1024, GB: 1, TB: 1024 };

export async function occupancyOf(vra: VraClient, raw: Wire, freshness: Freshness = 'any'): Promise<Occupancy> {
  const entries = entriesOf(raw.extensionData);
  if (allocatedGB(entries) > 0) return { machines: `machines with ${allocatedGB(entries)} GB of storage` };
  // Machines on a path that was taken out of the reservation show only in the summary.
  const summary = await summaryOf(vra, raw, freshness);
  for (const resource of ['storage', 'memory'] as const) {
    const { percent = 0, usedGB = 0 } = summary[resource] ?? {};
    if (percent > 0 || usedGB > 0) return { machines: `machines that take ${percent}% of its ${resource}` };
  }
  if (summary.storage) return {};
  const names = await visibleMachines(vra, raw, freshness);
  return names.length > 0 ? { machines: `${count(names.length, 'machine')} (${someOf(names)})` } : { isUnknown: true };
}

/** The reservation's row in the console's list. Empty when the appliance does not give it. */
export async function summaryOf(vra: VraClient, { id }: Wire, freshness: Freshness = 'any'): Promise<Summary> {
  const rows = await vra.cache.read('reservation-summaries', freshness, async () => {
    // An appliance that always fails on this list must still let a reservation be deleted, with a warning.
    const listed = await vra.list<Pick<Wire, 'id' | 'extensionData'>>(`${RESERVATIONS}/info`).catch(unlessOutOfReach);
    return new Map(listed?.map((row) => [row.id, row.extensionData]));
  });
  const share = (data: LiteralMap | null | undefined, key: string): Share | undefined =>
    parseShare(String(plainValue(findEntry(entriesOf(data), [key])?.value)));
  return {
    memory: share(rows.get(id), 'memoryAllocatedPercentage'),
    storage: share(rows.get(id), 'storageAllocatedPercentage'),
  };
}

/** The machines on the reservation that this user owns or manages. There may be others. */
export async function visibleMachines(vra: VraClient, raw: Wire, freshness: Freshness = 'any'): Promise<string[]> {
  const byReservation = await vra.cache.read('machines-by-reservation', freshness, async () => {
    const views = await visibleViews(vra, { withExtendedData: true }).catch(unlessOutOfReach);
    return groupBy(views ?? [], ({ data }) => data?.MachineReservationName);
  });
  // Another business group may have a reservation of the same name.
  return (byReservation.get(raw.name) ?? [])
    .filter(({ businessGroupId }) => !businessGroupId || businessGroupId === raw.subTenantId)
    .map(({ name }) => name);
}

/** Reads display text such as `25% (4 GB of 16 GB)`. A share of nothing, as on Amazon, tells nothing. */
export function parseShare(text: string): Share | undefined {
  const match = /^([\d.,]+)\s*%\s*\(([\d.,]+)\s*([MGT]B)\D+([\d.,]+)/.exec(text.trim());
  if (!match) return undefined;
  const [, percent = '', used = '', unit = '', total = ''] = match;
  const share = { percent: parseAmount(percent), usedGB: parseAmount(used) * (GB_PER_UNIT[unit] ?? 1) };
  return share.usedGB > 0 || parseAmount(total) > 0 ? share : undefined;
}

/** A mark before exactly three digits groups thousands. Any other is the decimal mark, which may be a comma. */
function parseAmount(text: string): number {
  return Number(text.replace(/(?<=^[1-9][\d.,]*)[.,](?=\d{3}(\D|$))/g, '').replace(',', '.'));
}
