// What every day-2 action is made of. actions.ts lists them.
import type { Appliance } from '../appliance.js';
import type { Fields } from '../http/input.js';
import type { Tenant } from '../identity/tenant.js';
import { stamp } from '../stamps.js';
import type { Resource } from './model.js';

export interface Target {
  readonly appliance: Appliance;
  readonly tenant: Tenant;
  readonly resource: Resource;
}

export interface Action {
  readonly name: string;
  readonly bindingId: string;
  /** The untranslated message key that links carry in place of a name. */
  readonly linkName: string;
  readonly destroys?: boolean;
  isOffered(resource: Resource, asGuide: boolean): boolean;
  template(target: Target): Fields;
  /** The data as the request gives it back, where that has other keys than were sent. */
  readsBackAs?(resource: Resource, data: Fields): Fields;
  run(target: Target, data: Fields, requestId: string): void;
}

export function childrenOf(tenant: Tenant, resource: Resource): Resource[] {
  return resource.childIds.flatMap((id) => tenant.resources.find(id) ?? []);
}

export function change(tenant: Tenant, resource: Resource, changes: Partial<Resource>): void {
  tenant.resources.put({ ...resource, ...stamp(resource), ...changes });
}
