import type { Fields } from '../http/input.js';
import { COMPOSITION, DEPLOYMENT, IAAS_PROVIDER, MACHINE, NETWORK, type Resource } from './model.js';

const ANY_MACHINE = 'Infrastructure.Machine';

/** `key` is the untranslated name that the guide's views show in place of the id. */
export const RESOURCE_TYPES = {
  [DEPLOYMENT]: { label: 'Deployment', key: `${COMPOSITION}@resource.type.deployment.name` },
  [MACHINE]: { label: 'Virtual Machine', key: `${IAAS_PROVIDER}@resource.type.registration.name.${MACHINE}` },
  [NETWORK]: { label: 'Existing Network', key: `${IAAS_PROVIDER}@network.network.type.registration.name.${NETWORK}` },
} as const;

export const FORMS = {
  catalogResourceInfoHidden: true,
  details: { type: 'extension', extensionId: 'csp.places.iaas.item.details', extensionPointId: null },
};

export function resourceTypeRows(): Fields[] {
  return Object.entries({ ...RESOURCE_TYPES, [ANY_MACHINE]: { label: 'Machine' } }).map(([id, { label }]) => ({
    '@type': 'ResourceType',
    id,
    name: label,
    pluralizedName: `${label}s`,
    description: label,
    primary: id !== MACHINE,
    schema: { classId: `${id}.Schema`, typeFilter: null },
    forms: FORMS,
  }));
}

/** Virtual machines are also of the parent type of all machines. */
export function isOfType(resource: Resource, typeId: string): boolean {
  return resource.typeId === (typeId === ANY_MACHINE ? MACHINE : typeId);
}
