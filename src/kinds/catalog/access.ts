// What a change of an item or a service means to people. Their names are in the entitlements, which are not read here.
import type { AccessChange } from '../../core/plan.js';
import { type Ref, refLabel } from '../../core/ref.js';

/** A catalog item or a service. */
export interface Listed {
  readonly status?: string;
  readonly service?: Ref;
}

export function describeItemAccess(before: Listed | undefined, after: Listed | undefined): AccessChange[] {
  const [from, to] = [before, after].map((spec) => (spec?.status === 'active' ? refLabel(spec.service) : null));
  if (from === to) return [];
  // A move to another service changes nothing for people who are entitled to the item itself.
  const who = (service: string): string =>
    `everyone entitled to the service ${service}${from && to ? '' : ' or directly to this item'}`;
  const what = 'the right to request this item';
  const changes: AccessChange[] = [];
  if (from && to) {
    changes.push({
      effect: 'approval-dropped',
      who: 'everyone entitled to both services',
      what: `any approval policy on the service ${from}, since this item moves to the service ${to}`,
    });
  }
  if (to) changes.push({ effect: 'gains', who: who(to), what });
  if (from) changes.push({ effect: 'loses', who: who(from), what });
  return changes;
}

/** A service that is created or deleted holds no items, so only a change of status matters. */
export function describeServiceAccess(before: Listed | undefined, after: Listed | undefined): AccessChange[] {
  if (!before || !after || before.status === after.status) return [];
  const effect = after.status === 'active' ? 'gains' : 'loses';
  return [
    { effect, who: 'everyone entitled to this service or to an item in it', what: 'the right to request its items' },
  ];
}
