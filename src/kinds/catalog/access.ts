// What a change of an item or a service means to people. Who they are is for the entitlements to say.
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
  const who = (service: string): string => `those entitled to ${from && to ? '' : 'it or '}the service ${service}`;
  const changes: AccessChange[] = [];
  if (from && to) {
    const what = `any on the service ${from}, since this item moves to ${to}`;
    changes.push({ effect: 'approval-dropped', who: 'those entitled to both services', what });
  }
  if (to) changes.push({ effect: 'gains', who: who(to), what: 'this item' });
  if (from) changes.push({ effect: 'loses', who: who(from), what: 'this item' });
  return changes;
}

/** One that comes or goes is empty. */
export function describeServiceAccess(before: Listed | undefined, after: Listed | undefined): AccessChange[] {
  if (!before || !after || before.status === after.status) return [];
  const effect = after.status === 'active' ? 'gains' : 'loses';
  return [{ effect, who: 'those entitled to it or its items', what: 'the items of this service' }];
}
