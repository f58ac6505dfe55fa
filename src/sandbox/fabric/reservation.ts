import { randomUUID } from 'node:crypto';
import type { Appliance } from '../appliance.js';
import { invalid, missingFields } from '../http/errors.js';
import { booleanOf, type Fields, fieldsOf, integerOf, listOf, required, textOf, textsOf } from '../http/input.js';
import { entriesOf, type Literal } from '../literals.js';
import { type Stamps, stamp } from '../stamps.js';
import { defineTable } from '../table.js';
import { decode, encode, spellingsOf } from './extension-data.js';
import type { Scope } from './field.js';
import { COMPUTE_POLICY, policiesOf } from './policies.js';
import { type ReservationType, reservationTypesOf } from './reservation-types.js';
import { type Row, refIn } from './values.js';

export interface Reservation extends Stamps {
  readonly id: string;
  readonly name: string;
  readonly reservationTypeId: string;
  readonly tenantId: string;
  readonly subTenantId: string;
  readonly enabled: boolean;
  readonly priority: number;
  readonly reservationPolicyId: string | null;
  readonly alertPolicy: Fields;
  readonly values: Row;
  /** Custom properties, which share extensionData with the type's fields. */
  readonly properties: ReadonlyMap<string, Literal>;
}

export const reservationsOf = defineTable<Reservation>('reservation');

const PROPERTY_TYPES = ['string', 'secureString', 'integer', 'boolean'];

export function readReservation(appliance: Appliance, body: Fields, previous?: Reservation): Reservation {
  const sent = required(body, 'name', 'reservationTypeId', 'tenantId', 'subTenantId');
  // The tenant and the business group stay as they were created, and nothing says so.
  const { tenantId, subTenantId } = previous ?? sent;
  if (!previous && !appliance.tenants.find(tenantId)?.businessGroups.find(subTenantId)) {
    throw invalid(`There is no business group with the id ${subTenantId} in the tenant ${tenantId}.`);
  }
  const type = reservationTypesOf(appliance).find(sent.reservationTypeId);
  if (!type) throw invalid(`There is no reservation type ${sent.reservationTypeId}.`);
  if (previous && previous.reservationTypeId !== type.id) throw invalid('The type of a reservation cannot change.');
  const reservationPolicyId = textOf(body.reservationPolicyId) || null;
  if (
    reservationPolicyId &&
    policiesOf(appliance).find(reservationPolicyId)?.reservationPolicyTypeId !== COMPUTE_POLICY
  ) {
    throw invalid(`There is no compute reservation policy with the id ${reservationPolicyId}.`);
  }

  const entries = entriesOf(body.extensionData);
  const fieldIds = new Set(type.fields.flatMap(spellingsOf));
  const isProperty = ([key, value]: [string, Literal]): boolean =>
    !fieldIds.has(key) && (PROPERTY_TYPES.includes(value.type) || value.classId === 'iaas-custom-property');
  return {
    ...stamp(previous),
    id: previous?.id ?? randomUUID(),
    name: sent.name,
    reservationTypeId: type.id,
    tenantId,
    subTenantId,
    enabled: booleanOf(body.enabled) ?? false,
    priority: integerOf(body.priority) ?? 0,
    reservationPolicyId,
    alertPolicy: readAlertPolicy(fieldsOf(body.alertPolicy), type, appliance.asGuide),
    values: readValues(appliance, type, entries),
    properties: new Map([...entries].filter(isProperty)),
  };
}

function readValues(appliance: Appliance, type: ReservationType, entries: ReadonlyMap<string, Literal>): Row {
  const computeId = textOf(entries.get('computeResource')?.id);
  const scope = scopeOf(appliance, type.id, computeId);
  // Every other reference is checked against the compute resource, so its errors come first.
  if (computeId && !scope.compute) throw invalid(`There is no ${type.name} compute resource with the id ${computeId}.`);
  if (!computeId && type.fields.some(({ key, dependsOn }) => dependsOn && entries.has(key))) {
    throw missingFields(['computeResource']);
  }
  return decode(type.fields, entries, scope);
}

function readAlertPolicy(policy: Fields, type: ReservationType, asGuide: boolean): Fields {
  const sent = listOf(policy.alerts).map(fieldsOf);
  return {
    enabled: booleanOf(policy.enabled) ?? false,
    frequencyReminder: integerOf(policy.frequencyReminder) ?? 0,
    emailBgMgr: booleanOf(policy.emailBgMgr) ?? true,
    recipients: textsOf(policy.recipients),
    alerts: type.alerts.map((resource) => ({
      alertPercentLevel:
        integerOf(sent.find((alert) => alert.referenceResourceId === resource)?.alertPercentLevel) ?? 80,
      referenceResourceId: resource,
      ...(asGuide && { id: resource }),
    })),
  };
}

export function scopeOf(appliance: Appliance, typeId: string, computeId: string | null | undefined): Scope {
  const compute = appliance.computeResources.find(computeId ?? '');
  return { appliance, typeId, compute: compute?.typeId === typeId ? compute : undefined };
}

export function presentReservation(appliance: Appliance, reservation: Reservation): Fields {
  const { createdDate, lastUpdated, version, values, properties, ...details } = reservation;
  const type = reservationTypesOf(appliance).get(reservation.reservationTypeId);
  const scope = { ...scopeOf(appliance, type.id, refIn(values, 'computeResource')?.id), reservationId: reservation.id };
  const custom = [...properties].map(([key, value]) => ({ key, value }));
  return {
    ...(appliance.asGuide ? {} : { createdDate, lastUpdated, version }),
    ...details,
    extensionData: { entries: [...custom, ...encode(type.fields, values, scope).entries] },
  };
}
