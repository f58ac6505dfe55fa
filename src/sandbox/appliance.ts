import { type ComputeResource, createInventory } from './fabric/inventory.js';
import { Usage } from './fabric/usage.js';
import type { Tenant } from './identity/tenant.js';
import { Tokens } from './identity/tokens.js';
import type { Settings } from './options.js';
import { Table, type TableOwner } from './table.js';

/** What all services share. A service keeps its own rows with `defineTable`, per appliance or per tenant. */
export interface Appliance extends TableOwner {
  readonly settings: Settings;
  /** Whether answers take the shapes that the 7.0 Programming Guide prints. */
  readonly asGuide: boolean;
  readonly tokens: Tokens;
  readonly tenants: Table<Tenant>;
  readonly computeResources: Table<ComputeResource>;
  readonly usage: Usage;
}

export function createAppliance(settings: Settings): Appliance {
  const asGuide = settings.release === '7.0';
  return {
    tablesKey: {},
    settings,
    asGuide,
    tokens: new Tokens(settings.tokenLifetimeMs),
    tenants: new Table('tenant'),
    computeResources: createInventory(settings.clusters, asGuide),
    usage: new Usage(),
  };
}
