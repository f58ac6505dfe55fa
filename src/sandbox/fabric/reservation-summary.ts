import type { Appliance } from '../appliance.js';
import type { Fields } from '../http/input.js';
import { literalMap } from '../literals.js';
import { policiesOf } from './policies.js';
import { type Reservation, scopeOf } from './reservation.js';
import { reservationTypesOf } from './reservation-types.js';
import { numberIn, refIn, rowIn, rowsIn } from './values.js';

/** A row of `reservations/info`: what the console's list shows, with the use as rounded display text. */
export function presentSummary(appliance: Appliance, reservation: Reservation): Fields {
  const { id, name, enabled, priority, tenantId, subTenantId, reservationPolicyId, values } = reservation;
  const { usage } = appliance;
  const type = reservationTypesOf(appliance).get(reservation.reservationTypeId);
  const group = appliance.tenants.find(tenantId)?.businessGroups.find(subTenantId);
  const policy = policiesOf(appliance).find(reservationPolicyId ?? '');
  const label = scopeOf(appliance, type.id, refIn(values, 'computeResource')?.id).compute?.label ?? '';
  const memoryMB = numberIn(rowIn(values, 'reservationMemory'), 'memoryReservedSizeMb');
  const storageGB = rowsIn(values, 'reservationStorages').reduce(
    (sum, row) => sum + numberIn(row, 'storageReservedSizeGB'),
    0,
  );
  const storage = share(usage.storage.of(id), storageGB);
  return {
    '@type': 'ReservationInfo',
    id,
    name,
    enabled,
    priority,
    tenantId,
    subTenantRef: { id: subTenantId, label: group?.name ?? null },
    reservationTypeRef: { id: type.id, label: type.name },
    reservationPolicyRef: policy ? { id: policy.id, label: policy.name } : null,
    extensionData: literalMap({
      endpoint: /\((.*)\)$/.exec(label)?.[1] ?? '',
      computeResource: label,
      memoryAllocatedPercentage: share(usage.allocated.of(id) / 1024, memoryMB / 1024),
      storageAllocatedPercentage: storage,
      storageUsedPercentage: storage,
    }),
  };
}

/** What a reservation without memory or storage shows is unknown, so here it looks empty whatever it holds. */
function share(usedGB: number, totalGB: number): string {
  if (totalGB === 0) return '0% (0 GB of 0 GB)';
  return `${Math.round((100 * usedGB) / totalGB)}% (${Math.round(usedGB)} GB of ${Math.round(totalGB)} GB)`;
}
