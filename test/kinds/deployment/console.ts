// What people do to deployments in the console, by raw requests.
import { expect, vi } from 'vitest';
import { CAPACITY } from '../../support/catalog.js';
import { CONSUMER, GROUPS, rawClient } from '../../support/raw.js';
import { startRig } from '../../support/rig.js';

/** A sandbox with room for machines, and `more`. */
export async function startSite(options = {}, ...more) {
  const rig = await startRig({ requestDurationMs: 5, ...options });
  rig.declare(CAPACITY, more);
  await rig.converge();
  return rig;
}

/** Later runs log in as that user. `rig.raw` stays the administrator. */
export function runAs(rig, name) {
  rig.env.VRA_USERNAME = `${name}@example.com`;
  return rawClient({ ...rig.env });
}

export const isSubmission = ({ method, path }) => method === 'POST' && /CatalogItems\/.*\/requests$/.test(path);

export async function submit({ raw }, path, edit) {
  const id = await raw.post(path, edit(await raw.get(`${path}/template`)));
  await vi.waitFor(async () => expect((await raw.get(`${CONSUMER}/requests/${id}`)).state).toBe('SUCCESSFUL'), {
    timeout: 30_000,
  });
}

export async function actionPath({ raw }, resourceId, name) {
  const actions = `${CONSUMER}/resources/${resourceId}/actions`;
  const { id } = (await raw.list(actions)).find((action) => action.name === name);
  return `${actions}/${id}/requests`;
}

/** `data` is laid over the template's, or is a function that gives what to lay over it. */
export async function runAction(rig, resourceId, name, data = {}) {
  await submit(rig, await actionPath(rig, resourceId, name), (template) => ({
    ...template,
    data: { ...template.data, ...(typeof data === 'function' ? data(template.data) : data) },
  }));
}

export const newOwner = (name) => ({
  'provider-NewOwner': { type: 'entityRef', classId: 'principal', id: `${name}@example.com`, label: '' },
});

export const total = (count) => ({ vm: { data: { _cluster: count } } });

/** A deployment's machines, oldest first, each as its Reconfigure template tells it. */
export async function machinesOf(rig, deploymentId) {
  const views = await rig.raw.list(`${CONSUMER}/resourceViews`, 'name');
  const describe = async ({ resourceId: id, name, status }) => {
    const { data } = await rig.raw.get(`${await actionPath(rig, id, 'Reconfigure')}/template`);
    const properties = Object.fromEntries(data.customProperties.map((row) => [row.data.id, row.data.value]));
    const reboots = Number(properties['sandbox.reboots'] ?? 0);
    const [disks, diskIds] = ['size', 'externalId'].map((key) => data.disks.map((row) => row.data[key]));
    return { id, name, status, cpu: data.cpu, memory: data.memory, disks, diskIds, properties, reboots };
  };
  return Promise.all(views.filter((view) => view.parentResourceId === deploymentId && view.status).map(describe));
}

/** Resolves once the machine shows its new CPU count, which is later than the end of the request. */
export async function setCpu(rig, machineId, cpu) {
  await runAction(rig, machineId, 'Reconfigure', { cpu });
  const read = () => rig.raw.get(`${CONSUMER}/resourceViews/${machineId}`);
  await vi.waitFor(async () => expect((await read()).data.MachineCPU).toBe(cpu), { timeout: 30_000 });
}

export async function deploymentsIn({ raw }) {
  return (await raw.list(`${CONSUMER}/resourceViews`, 'name')).filter((view) => !view.parentResourceId);
}

/** Resolves to the views of all deployments of that name. */
export async function requestInConsole(rig, name, vm = {}, more = {}) {
  const items = await rig.raw.list(`${CONSUMER}/entitledCatalogItemViews`, 'name');
  const { catalogItemId } = items.find((item) => item.name === 'centos');
  const businessGroupId = (await rig.raw.named(GROUPS, 'Development')).id;
  await submit(rig, `${CONSUMER}/entitledCatalogItems/${catalogItemId}/requests`, (template) => {
    Object.assign(template.data.vm.data, vm);
    return {
      ...template,
      businessGroupId,
      description: 'Theirs',
      data: { ...template.data, _deploymentName: name, ...more },
    };
  });
  return (await deploymentsIn(rig)).filter((view) => view.name === name);
}
