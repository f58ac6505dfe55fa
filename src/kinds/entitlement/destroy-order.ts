// A deployment can be destroyed only while an entitlement gives the destroy action for it.
import { groupBy } from '../../core/json.js';
import { refLabel } from '../../core/ref.js';
import type { Spec as Deployment } from '../deployment/schema.js';
import type { OrderRule, PlannedStep, StepsOf } from '../kind.js';
import type { Spec } from './schema.js';
import { allowsDestroy } from './tags.js';

/** Deployments are destroyed before an update of an entitlement that may take their destroy action away. */
export function destroyWhileEntitled(deployments: readonly PlannedStep<Deployment>[], stepsOf: StepsOf): OrderRule[] {
  const updates = groupBy(stepsOf<Spec>('Entitlement').filter(narrowsDestroy), ({ before }) =>
    refLabel(before?.businessGroup),
  );
  return deployments.flatMap((deployment): OrderRule[] => {
    const ofItsGroup = updates.get(refLabel(deployment.before?.businessGroup)) ?? [];
    if (deployment.action === 'delete') return ofItsGroup.map((update) => ({ first: deployment, second: update }));
    // A replace also makes a new request, which may need the updated entitlement, so it cannot go first.
    return (deployment.action === 'replace' ? ofItsGroup : []).map(({ address }) => {
      const message = `${address} is changed first, and may take away the action that destroys the old deployment.`;
      const hint = 'Add to the entitlement in this run, and take away from it in the next.';
      return { step: deployment, problem: { severity: 'warning', message, hint } };
    });
  });
}

/** Whether an update may take the destroy action from someone, or from some item. */
function narrowsDestroy({ before, after, isLeftOut }: PlannedStep<Spec>): boolean {
  if (isLeftOut || !before || !after) return false;
  const kept = new Set(reachOfDestroy(after));
  return reachOfDestroy(before).some((each) => !kept.has(each));
}

/** The people, services and items for which the entitlement gives the destroy action. */
function reachOfDestroy(spec: Spec): string[] {
  if (!allowsDestroy(spec)) return [];
  const { allUsers, principals = [], services = [], catalogItems = [], actionsOnlyForTheseItems } = spec;
  return [
    ...(allUsers ? ['all users'] : principals),
    ...(actionsOnlyForTheseItems ? [] : ['all items']),
    ...services.map(({ name }) => `service ${refLabel(name)}`),
    ...catalogItems.map(({ name }) => `item ${refLabel(name)}`),
  ];
}
