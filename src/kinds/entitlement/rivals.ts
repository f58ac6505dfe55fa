// vraform leaves the priority of entitlements alone, so it cannot say which of two approvals a user meets.
import { groupBy } from '../../core/json.js';
import type { Declared } from '../../core/project.js';
import { type Ref, refId, refName, refText } from '../../core/ref.js';
import { quote, someOf } from '../../core/text.js';
import type { VraClient } from '../../vra/client.js';
import type { Labelled } from '../deployment/requests.js';
import type { Preflight, Problem } from '../kind.js';
import { grantsOf } from './access.js';
import { api } from './api.js';
import type { LiveEntitlement, Wire } from './codec.js';
import type { Spec } from './schema.js';

const HINT = 'Check their order in the console, or keep one.';

export function checkTogether(objects: readonly Declared<Spec>[]): (Problem & { object: Declared<Spec> })[] {
  const grants = objects
    .filter(({ absent, spec }) => !absent && spec.status === 'active')
    .flatMap((object) => grantsOf(object.spec).map((grant) => ({ ...grant, object })));
  return [...groupBy(grants, ({ object, what }) => `${refText(object.spec.businessGroup)}/${what}`).values()].flatMap(
    (same) =>
      same.flatMap(({ object, what, policy }, index) => {
        const rival = same
          .slice(0, index)
          .find((other) => other.policy !== policy && overlap(other.object.spec, object.spec));
        if (!rival) return [];
        const message = `It and ${quote(rival.object.name)} give ${what} to the same people under different approvals, so their priority decides.`;
        return [{ object, severity: 'warning' as const, message, hint: HINT }];
      }),
  );
}

/** An approval that a step brings to an item holds nobody who gets the item from a live entitlement without one. */
export async function checkRivals(vra: VraClient, change: Preflight<Spec, Wire>): Promise<Problem[]> {
  const { spec, live, changes, idOf, specOf } = change;
  const isTouched = (item: string): boolean =>
    changes.some(({ path }) => path[0] === 'catalogItems' && path[1] === item);
  const guarded = (spec.catalogItems ?? []).filter((each) => each.approvalPolicy && isTouched(refText(each.name)));
  if (spec.status !== 'active' || guarded.length === 0) return [];
  const rivals = (await vra.cache.read('rival-entitlements', 'any', () => api.list(vra))).filter(
    (other) =>
      other.id !== live?.id &&
      other.spec.status === 'active' &&
      refId(other.spec.businessGroup) === idOf(['businessGroup']) &&
      overlap(other.spec, spec),
  );
  return guarded.flatMap(({ name }): Problem[] => {
    const path = ['catalogItems', refText(name)];
    const service = specOf([...path, 'name'])?.service as Ref | undefined;
    const open = rivals.filter((other) => givesOpenly(other, name, service)).map((other) => quote(other.name));
    if (open.length === 0) return [];
    const message = `As things stand, ${someOf(open)} gives ${quote(refText(name))} to the same people without approval, and may have priority.`;
    return [{ severity: 'warning', message, hint: HINT, path }];
  });
}

function givesOpenly({ raw }: LiveEntitlement, item: Ref, service: Ref | undefined): boolean {
  const is = (ref: Ref | undefined, target: Labelled | undefined): boolean =>
    ref !== undefined && (refId(ref) ? refId(ref) === target?.id : refName(ref) === target?.label);
  const entry =
    raw.entitledCatalogItems?.find(({ catalogItemRef }) => is(item, catalogItemRef)) ??
    raw.entitledServices?.find(({ serviceRef }) => is(service, serviceRef));
  return entry !== undefined && !entry.approvalPolicyId;
}

function overlap(a: Spec, b: Spec): boolean {
  return a.allUsers || b.allUsers || (a.principals ?? []).some((name) => b.principals?.includes(name));
}
