import { CONSUMER } from './raw.js';
import { manifest, vsphere } from './rig.js';

/** Machines need room. */
export const CAPACITY = manifest('Reservation', 'room', vsphere({ memoryMB: 65_536 }));

export function deployment(name, spec = {}, metadata = {}) {
  return manifest('Deployment', name, { catalogItem: 'centos', businessGroup: 'Development', ...spec }, metadata);
}

/** The deployment that carries the marker, with its machines and its request, by raw requests. */
export async function liveDeployment({ raw }, name) {
  const views = await raw.list(`${CONSUMER}/resourceViews?withExtendedData=true`, 'name');
  const [root, twin] = views.filter(
    (view) => !view.parentResourceId && view.description?.startsWith(`[vraform:${name}]`),
  );
  if (twin) throw new Error(`Two deployments are marked ${name}.`);
  if (!root) return undefined;
  const machines = views.filter((view) => view.parentResourceId === root.resourceId && view.status);
  return {
    id: root.resourceId,
    description: root.description,
    group: root.businessGroupId,
    machines,
    power: machines.map(({ status }) => status),
    leaseEnd: (root.lease ?? machines[0].lease).end,
    request: await raw.get(`${CONSUMER}/requests/${root.requestId}`),
  };
}
