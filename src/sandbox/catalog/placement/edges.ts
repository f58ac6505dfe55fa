import type { Appliance } from '../../appliance.js';
import { componentsOf } from '../../content/blueprint.js';
import { profilesOf } from '../../fabric/network-profile.js';
import { refIn, rowsIn } from '../../fabric/values.js';
import { settleComponent, settleProperties } from '../template.js';
import { nameOf, type Requester } from './needs.js';
import { enabledReservations, noReservation } from './selection.js';

/**
 * An on-demand network needs a reservation of the edge policy that supplies its external profile: on a network path
 * for NAT, and on a routed gateway for a routed network. What an edge machine consumes is unknown, and not counted.
 */
export function requireEdges(appliance: Appliance, { groupId, recipe: { blueprint, data } }: Requester): void {
  const policy = nameOf(settleProperties(blueprint, data)['__nsx.edge_reservation_policy']);
  const profiles = profilesOf(appliance).all();
  for (const component of componentsOf(blueprint).filter(({ type }) => /\.OnDemand\.(NAT|Routed)$/.test(type))) {
    const values = settleComponent(component, data);
    const parent = profiles.find(({ name }) => name === nameOf(values.parent_network_profile));
    const externalId =
      parent?.settings.externalNetworkProfileId ??
      profiles.find(({ name }) => name === nameOf(values.external_profile))?.id;
    const [table, column] = component.type.endsWith('NAT')
      ? ['reservationNetworks', 'networkProfile']
      : ['vCNSRoutedGateways', 'vCNSNetworkProfile'];
    const isSupplied = enabledReservations(appliance, groupId, policy).some((reservation) =>
      rowsIn(reservation.values, table).some((row) => externalId && refIn(row, column)?.id === externalId),
    );
    if (!isSupplied) throw noReservation(component);
  }
}
