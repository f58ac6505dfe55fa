import { type Fields, fieldsOf, textOf } from '../http/input.js';
import { findPrincipal } from '../identity/principals.js';
import { IAAS_SERVICE } from '../literals.js';
import { now, stableId } from '../stamps.js';
import { type Action, change, childrenOf, type Target } from './action.js';
import { COMPOSITION, DEPLOYMENT, IAAS_PROVIDER, type Resource, Unfulfillable } from './model.js';
import { dispose } from './provisioning.js';
import { RECONFIGURE_ACTIONS } from './reconfigure.js';
import { SCALE_ACTIONS } from './scale.js';

const EXPIRATION = 'provider-ExpirationDate';
const NEW_OWNER = 'provider-NewOwner';
const FORM_SCALES = new Map([
  ['Change Lease', 'SMALL'],
  ['Change Owner', 'SMALL'],
  ['Reconfigure', 'BIG'],
  ['Scale In', 'BIG'],
  ['Scale Out', 'BIG'],
]);

function power(name: string, status: 'On' | 'Off'): Action {
  return {
    name,
    bindingId: `Infrastructure.Machine.Action.Power${status}`,
    linkName: `${IAAS_PROVIDER}@resource.action.name.machine.Power${status}`,
    isOffered: ({ machine }) => machine?.status === (status === 'On' ? 'Off' : 'On'),
    template: () => ({ description: null, reasons: null }),
    run: ({ tenant, resource }) =>
      change(tenant, resource, { machine: resource.machine && { ...resource.machine, status } }),
  };
}

const changeLease = {
  name: 'Change Lease',
  template: ({ resource }: Target): Fields => ({ [EXPIRATION]: resource.lease?.end ?? null }),
  // No date makes the lease endless. A deployment passes the new end on to its machines, but not the other way.
  run({ tenant, resource }: Target, data: Fields): void {
    const date = textOf(data[EXPIRATION]);
    if (date && !(Date.parse(date) > Date.now())) throw new Unfulfillable(`${date} is not a date in the future.`);
    const end = date ? new Date(date).toISOString() : undefined;
    for (const each of [resource, ...childrenOf(tenant, resource)]) {
      const machine = each.machine?.status === 'Expired' ? { ...each.machine, status: 'Off' as const } : each.machine;
      if (each.lease) change(tenant, each, { lease: { start: each.lease.start, end }, machine });
    }
  },
};

const changeOwner: Action = {
  name: 'Change Owner',
  bindingId: 'composition.resource.action.deployment.changeowner',
  linkName: `${COMPOSITION}@resource.action.deployment.changeowner.name`,
  isOffered: ({ typeId }) => typeId === DEPLOYMENT,
  template: () => ({ [NEW_OWNER]: null }),
  // The request that provisioned it still names the first owner.
  run({ tenant, resource }, data) {
    const { type, classId, id } = fieldsOf(data[NEW_OWNER]);
    if (type !== 'entityRef' || classId !== 'principal') throw new Unfulfillable(`${NEW_OWNER} is not a principal.`);
    const owner = findPrincipal(tenant, textOf(id) ?? '');
    if (!owner || owner.members) throw new Unfulfillable(`There is no user ${id}.`);
    for (const each of [resource, ...childrenOf(tenant, resource)]) change(tenant, each, { owner: owner.id });
  },
};

/** An expired machine is off, and takes no power action until its lease is renewed. */
const expire: Action = {
  name: 'Expire',
  bindingId: 'Infrastructure.Machine.Action.Expire',
  linkName: `${IAAS_PROVIDER}@resource.action.name.machine.Expire`,
  isOffered: ({ machine }) => machine !== undefined && machine.status !== 'Expired',
  template: () => ({}),
  run: ({ tenant, resource }) =>
    change(tenant, resource, {
      lease: resource.lease && { ...resource.lease, end: now() },
      machine: resource.machine && { ...resource.machine, status: 'Expired' },
    }),
};

const destroy = {
  name: 'Destroy',
  destroys: true,
  run: ({ appliance, tenant, resource }: Target): void => dispose(appliance, tenant, resource.id),
};

const ACTIONS: readonly Action[] = [
  {
    ...changeLease,
    bindingId: 'composition.resource.action.deployment.changelease',
    linkName: `${COMPOSITION}@resource.action.deployment.changelease.name`,
    isOffered: ({ typeId }, asGuide) => typeId === DEPLOYMENT && !asGuide,
  },
  {
    ...destroy,
    bindingId: 'composition.resource.action.deployment.destroy',
    linkName: `${COMPOSITION}@resource.action.deployment.destroy.name`,
    isOffered: ({ typeId }) => typeId === DEPLOYMENT,
    template: ({ appliance }) => (appliance.asGuide ? {} : { ForceDestroy: false, 'provider-DeleteVolumes': false }),
  },
  {
    ...changeLease,
    bindingId: 'Infrastructure.Machine.Action.ChangeLease',
    linkName: `${IAAS_PROVIDER}@resource.action.name.machine.ChangeLease`,
    isOffered: ({ machine }) => machine !== undefined,
  },
  {
    ...destroy,
    bindingId: 'Infrastructure.Virtual.Action.Destroy',
    linkName: `${IAAS_PROVIDER}@resource.action.name.virtual.Destroy`,
    isOffered: ({ machine }) => machine !== undefined,
    template: () => ({}),
  },
  power('Power On', 'On'),
  power('Power Off', 'Off'),
  changeOwner,
  expire,
  ...RECONFIGURE_ACTIONS,
  ...SCALE_ACTIONS,
];

export function actionsOf(resource: Resource, asGuide: boolean): Action[] {
  return ACTIONS.filter((action) => action.isOffered(resource, asGuide));
}

/** Differs from tenant to tenant, as it does between real servers. */
export function actionId(action: Action, resource: Resource): string {
  return stableId(resource.organization.tenantRef, action.bindingId);
}

export function presentAction(action: Action, resource: Resource): Fields {
  const formScale = FORM_SCALES.get(action.name) ?? null;
  return {
    name: action.name,
    description: action.name,
    iconId: 'cafe_default_icon_genericResourceOperation',
    type: 'ACTION',
    id: actionId(action, resource),
    extensionId: null,
    providerTypeId: resource.machine ? IAAS_SERVICE : COMPOSITION,
    bindingId: action.bindingId,
    hasForm: formScale !== null,
    formScale,
  };
}
