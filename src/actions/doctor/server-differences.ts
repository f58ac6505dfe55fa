import { someOf } from '../../core/text.js';
import type { Reader } from '../../engine/read/reader.js';
import { businessGroup, type Subtenant, subtenantsPath, visibleGroups } from '../../kinds/business-group/index.js';
import { readBlueprints } from '../../kinds/content-package/live/items.js';
import { deployment } from '../../kinds/deployment/index.js';
import { listViews } from '../../kinds/deployment/resources.js';
import { listRoles, usualId } from '../../kinds/identity/roles.js';
import { reservationTypes } from '../../kinds/inventory.js';
import { listMachinePrefixes } from '../../kinds/machine-prefix/list.js';
import { networkProfile } from '../../kinds/network-profile/index.js';
import { releaseOf } from '../../vra/about.js';
import { hasStatus, unlessUnavailable } from '../../vra/errors.js';
import type { Checkup } from './checkup.js';

// The ways in which appliances are known to differ, where that shows by reading.

type Look = (reader: Reader) => Promise<Omit<Checkup, 'check'> | undefined>;

const LOOKS: Readonly<Record<string, Look>> = {
  async 'prefix list'(reader) {
    const lack = await lackOf(listMachinePrefixes(reader.vra));
    if (!lack) return undefined;
    const isUsed = (await reader.list(businessGroup)).some(({ spec }) => spec.machinePrefix);
    if (lack !== 'is missing' && !isUsed) return undefined;
    const hint = "Write a business group's machinePrefix as { id: ... }.";
    return { status: 'warning', detail: `${lack}, so a prefix that is given by name is not checked`, hint };
  },

  async 'group list'({ vra }) {
    if ((await vra.list<Subtenant>(subtenantsPath(vra))).length > 0) return undefined;
    const names = (await visibleGroups(vra)).map(({ name }) => name);
    if (names.length === 0) return undefined;
    return {
      status: 'ok',
      detail: `is empty for this user, so only the user's own groups can be named: ${someOf(names)}`,
    };
  },

  async 'role list'({ vra }) {
    const roles = listRoles(vra);
    const lack = await lackOf(roles);
    if (lack === 'is forbidden') return undefined;
    if (lack) return { status: 'warning', detail: `${lack}, so role ids are not checked before they are granted` };
    const odd = (await roles).find(({ id }) => usualId(id) !== id);
    return odd && { status: 'ok', detail: `has ${odd.id}, which vraform treats as ${usualId(odd.id)}` };
  },

  async 'type list'({ vra }) {
    const lack = await lackOf(reservationTypes(vra));
    if (!lack || lack === 'is forbidden') return undefined;
    return { status: 'warning', detail: `${lack}, so reservations can be changed but not created` };
  },

  async 'NAT types'(reader) {
    if (!(await releaseOf(reader.vra)).before71) return undefined;
    const names = (await reader.list(networkProfile)).filter(({ spec }) => spec.type === 'nat').map(({ name }) => name);
    if (names.length === 0) return undefined;
    const hint = 'Look them up in the console, and write natType yourself.';
    return { status: 'warning', detail: `this release does not show them for ${someOf(names, 3)}`, hint };
  },

  async 'content items'({ vra }) {
    const blueprints = await readBlueprints(vra);
    if (blueprints.unread.length === 0) return undefined;
    const detail = `${someOf(blueprints.unread, 3)} cannot be compared, or checked before a delete: ${blueprints.obstacle}`;
    return { status: 'ok', detail };
  },

  async managedOnly({ vra }) {
    if ((await lackOf(listViews(vra, { managedOnly: true }))) !== 'is missing') return undefined;
    return { status: 'warning', detail: 'is refused, so a deployment with a new owner is found only by its request' };
  },

  async outages(reader) {
    const lives = (await reader.list(deployment)).filter(({ foreign, outage }) => !foreign && outage);
    if (lives.length === 0) return undefined;
    const which = lives.map(({ name, outage }) => `${name} (${outage})`);
    return { status: 'warning', detail: `deployments out of service: ${someOf(which, 3)}` };
  },
};

/** One line for each difference that is seen. What keeps a look from working shows in the line of its kind. */
export async function serverDifferences(reader: Reader): Promise<Checkup[]> {
  const found = Object.entries(LOOKS).map(async ([check, look]) => {
    const difference = await look(reader).catch(() => undefined);
    return difference ? [{ check, ...difference }] : [];
  });
  return (await Promise.all(found)).flat();
}

async function lackOf(list: Promise<unknown[]>): Promise<'is missing' | 'is forbidden' | 'is empty' | undefined> {
  try {
    return (await list).length === 0 ? 'is empty' : undefined;
  } catch (error) {
    unlessUnavailable(error);
    return hasStatus(error, 403) ? 'is forbidden' : 'is missing';
  }
}
