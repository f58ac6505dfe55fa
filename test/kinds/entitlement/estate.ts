import { manifest, startRig } from '../../support/rig.js';
import { addMembers, DESTROY } from '../catalog/console.js';

export const PUBLISHED = [manifest('Service', 'Linux'), manifest('CatalogItem', 'centos', { service: 'Linux' })];

export const askOf = (name, more = {}) => ({ name: 'Leads', approvers: [`${name}@example.com`], ...more });

export const policy = (spec = {}, metadata = {}) =>
  manifest('ApprovalPolicy', 'leads', { preApproval: [askOf('bob')], ...spec }, metadata);

export const entitlement = (name, spec = {}, metadata = {}) =>
  manifest(
    'Entitlement',
    name,
    {
      businessGroup: 'Development',
      principals: ['admin@example.com'],
      catalogItems: [{ name: 'centos' }],
      actions: [{ name: DESTROY }],
      ...spec,
    },
    metadata,
  );

export const underPolicy = (approvalPolicy = 'leads') => ({ catalogItems: [{ name: 'centos', approvalPolicy }] });

/** An appliance that enforces entitlements, with members in Development, and `manifests` applied. */
export async function startWith(manifests, options = {}) {
  const rig = await startRig({ enforceEntitlements: true, requestDurationMs: 5, ...options });
  await addMembers(rig, ['admin', 'alice', 'bob', 'carol']);
  rig.declare(manifests);
  if (manifests.length > 0) await rig.converge();
  return rig;
}
