// Blueprints and catalogs for the tests of placement, and requests by raw calls.
import { vi } from 'vitest';
import { stringify } from 'yaml';
import { MACHINE } from '../support/content.js';
import { CONSUMER, GROUPS } from '../support/raw.js';
import { manifest } from '../support/rig.js';

/** A vSphere machine of 1024 MB and 10 GB. */
export function machine(data = {}, more = {}) {
  return { type: MACHINE, data: { memory: { min: 1024, max: 8192 }, storage: { fixed: 10 }, ...data }, ...more };
}

export const withPolicy = (name) => ({ reservation_policy: { id: name, label: name } });
export const onProfiles = (...names) => ({ nics: names.map((name) => ({ network_profile: name })) });

/** The files of blueprints that are given as `{ id: { components, ... } }`, under `content/`. */
export function blueprintFiles(blueprints) {
  return Object.fromEntries(
    Object.entries(blueprints).map(([id, body]) => [
      `content/composite-blueprint/${id}.yaml`,
      stringify({ id, name: id, status: 'PUBLISHED', ...body }, { aliasDuplicateObjects: false }),
    ]),
  );
}

/** A business group, and its entitlement to the service of `catalogOf`. */
export function entitled(businessGroup) {
  const users = ['alice@example.com'];
  return [
    manifest('BusinessGroup', businessGroup, { members: { users } }),
    manifest('Entitlement', 'all', { businessGroup, principals: users, services: [{ name: 'Servers' }] }),
  ];
}

/** The package of `blueprintFiles`, and a service with these items. */
export function catalogOf(names) {
  return [
    manifest('ContentPackage', 'blueprints', { source: 'content' }),
    manifest('Service', 'Servers'),
    ...names.map((name) => manifest('CatalogItem', name, { service: 'Servers' })),
  ];
}

/** Requests an item as its template stands, and resolves to the ended request. `data` is laid over the template's. */
export async function request({ raw }, itemName, groupName = 'Development', data = {}) {
  const { id: businessGroupId } = (await raw.list(GROUPS)).find(({ name }) => name === groupName);
  const item = (await raw.list('/catalog-service/api/catalogItems')).find(({ name }) => name === itemName);
  const path = `${CONSUMER}/entitledCatalogItems/${item.id}/requests`;
  const template = await raw.get(`${path}/template`);
  const id = await raw.post(path, { ...template, businessGroupId, data: { ...template.data, ...data } });
  const ended = async () => {
    const answer = await raw.get(`${CONSUMER}/requests/${id}`);
    if (!['SUCCESSFUL', 'FAILED'].includes(answer.state)) throw new Error(`The request is ${answer.state}.`);
    return answer;
  };
  return vi.waitFor(ended, { timeout: 30_000, interval: 2 });
}

/** The machines that a request built. */
export async function machinesBuiltBy({ raw }, { id }) {
  const views = await raw.list(`${CONSUMER}/resourceViews?withExtendedData=true`, 'name');
  const root = views.find((view) => view.requestId === id && !view.parentResourceId);
  return views.filter((view) => root && view.parentResourceId === root.resourceId && view.data?.MachineReservationName);
}
