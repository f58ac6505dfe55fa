import { randomUUID } from 'node:crypto';
import type { Appliance } from '../appliance.js';
import { invalid } from '../http/errors.js';
import { checkSameId, type Fields, required, textOf } from '../http/input.js';
import { page } from '../http/paging.js';
import { created, NO_CONTENT, ok, type Routes } from '../http/router.js';
import { type Stamps, stamp } from '../stamps.js';
import { defineTable } from '../table.js';

export interface Policy extends Stamps {
  readonly id: string;
  readonly name: string;
  readonly description: string | null;
  readonly reservationPolicyTypeId: string;
}

export const policiesOf = defineTable<Policy>('reservation policy');

export const COMPUTE_POLICY = 'Infrastructure.Reservation.Policy.ComputeResource';
const STORAGE_POLICY = 'Infrastructure.Reservation.Policy.Storage';

export function policyRoutes(appliance: Appliance): Routes {
  const { asGuide } = appliance;
  const policies = policiesOf(appliance);
  const present = ({ createdDate, lastUpdated, version: _, ...policy }: Policy): unknown => ({
    '@type': 'ReservationPolicy',
    ...(asGuide ? {} : { createdDate, lastUpdated }),
    ...policy,
  });
  return {
    'GET /': (call) => page(call, policies.all(), { present, hideSize: asGuide }),
    'POST /': (call) => created(call, policies.put(readPolicy(call.body)).id),
    'GET /:id': (call) => ok(present(policies.get(call.param('id')))),
    'PUT /:id': (call) => {
      const previous = policies.get(call.param('id'));
      checkSameId(call.body, previous.id);
      policies.put(readPolicy(call.body, previous));
      return NO_CONTENT;
    },
    'DELETE /:id': (call) => {
      policies.remove(call.param('id'));
      return NO_CONTENT;
    },
  };
}

function readPolicy(body: Fields, previous?: Policy): Policy {
  const { name, reservationPolicyTypeId: type } = required(body, 'name', 'reservationPolicyTypeId');
  if (type !== COMPUTE_POLICY && type !== STORAGE_POLICY) throw invalid(`There is no reservation policy type ${type}.`);
  return {
    ...stamp(previous),
    id: previous?.id ?? randomUUID(),
    name,
    description: textOf(body.description),
    reservationPolicyTypeId: previous?.reservationPolicyTypeId ?? type,
  };
}
