import { type ComputeResource, createInventory } from './fabric/inventory.js';
import type { KeyPair } from './fabric/key-pairs.js';
import type { MachinePrefix } from './fabric/machine-prefixes.js';
import type { NetworkProfile } from './fabric/network-profile.js';
import type { Policy } from './fabric/policies.js';
import type { Reservation } from './fabric/reservation.js';
import { createReservationTypes, type ReservationType } from './fabric/reservation-types.js';
import { Usage } from './fabric/usage.js';
import type { Tenant } from './identity/tenant.js';
import { Tokens } from './identity/tokens.js';
import type { Settings } from './options.js';
import { Table } from './table.js';

/** Everything that the simulated appliance knows. What belongs to one tenant hangs off that tenant. */
export interface Appliance {
  readonly settings: Settings;
  /** Whether answers take the shapes that the 7.0 Programming Guide prints. */
  readonly asGuide: boolean;
  readonly tokens: Tokens;
  readonly tenants: Table<Tenant>;
  readonly computeResources: Table<ComputeResource>;
  readonly reservationTypes: Table<ReservationType>;
  readonly reservations: Table<Reservation>;
  readonly usage: Usage;
  readonly policies: Table<Policy>;
  readonly keyPairs: Table<KeyPair>;
  readonly profiles: Table<NetworkProfile>;
  readonly machinePrefixes: Table<MachinePrefix>;
}

export function createAppliance(settings: Settings): Appliance {
  const asGuide = settings.release === '7.0';
  return {
    settings,
    asGuide,
    tokens: new Tokens(settings.tokenLifetimeMs),
    tenants: new Table('tenant'),
    computeResources: createInventory(settings.clusters, asGuide),
    reservationTypes: createReservationTypes(asGuide),
    reservations: new Table('reservation'),
    usage: new Usage(),
    policies: new Table('reservation policy'),
    keyPairs: new Table('key pair'),
    profiles: new Table('network profile'),
    machinePrefixes: new Table('machine prefix'),
  };
}
