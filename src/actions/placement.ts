import type { PlacementReport, PlacementStatus } from '../core/placement.js';
import { Reader } from '../engine/read/reader.js';
import { networkProfile } from '../kinds/network-profile/index.js';
import { checkPlacement } from '../placement/check.js';
import { readDetails, readEstate } from '../placement/read.js';
import { teamsOf } from '../placement/teams.js';
import type { RunOptions } from './options.js';
import { connectionOf, interruptible, withAppliance } from './run/appliance.js';
import { settingsOf } from './run/settings.js';
import { snapshotNoteOf } from './run/snapshot-file.js';

/** Tells whether each business group can deploy each of its catalog items, as the appliance stands. It only reads. */
export function placement(options: RunOptions = {}): Promise<PlacementReport> {
  const settings = settingsOf(options);
  return withAppliance(
    options,
    (vra) => interruptible(reportPlacement(new Reader(vra, 'any'), settings.environment?.name), options.signal),
    connectionOf(options, settings),
  );
}

export async function reportPlacement(reader: Reader, environment?: string): Promise<PlacementReport> {
  const now = new Date(reader.vra.asOf ?? Date.now());
  const estate = await readEstate(reader, now.getTime());
  const teams = teamsOf(estate);
  const details = await readDetails(reader, {
    reservations: teams.flatMap((team) => team.reservations),
    profiles: estate.objects.filter(({ kind }) => kind === networkProfile),
    items: [...new Set(teams.flatMap((team) => team.items))],
    countMachinesOf: () => true,
  });
  const { items: byPair, ...capacity } = checkPlacement(estate, details, teams);
  const items = [...byPair.values()];
  const total = (status: PlacementStatus): number => items.filter((item) => item.status === status).length;
  return {
    formatVersion: 1,
    url: reader.vra.url,
    tenant: reader.vra.tenant,
    environment,
    snapshot: snapshotNoteOf(reader.vra),
    checkedAt: now.toISOString(),
    summary: { fits: total('fits'), none: total('none'), unknown: total('unknown') },
    items,
    ...capacity,
  };
}
