import { type Component, componentsOf, isMachine } from '../content/blueprint.js';
import { type Fields, fieldsOf } from '../http/input.js';
import { type Action, change, childrenOf, type Target } from './action.js';
import { COMPOSITION, DEPLOYMENT, type Resource, Unfulfillable } from './model.js';
import { addMachine, dispose } from './provisioning.js';
import { checkLimits, declaration } from './template.js';

/** Scaling came with vRA 7.1. */
export const SCALE_ACTIONS: readonly Action[] = [scale('Out'), scale('In')];

function scale(direction: 'Out' | 'In'): Action {
  const key = `resource.action.deployment.scale${direction.toLowerCase()}`;
  return {
    name: `Scale ${direction}`,
    bindingId: `composition.${key}`,
    linkName: `${COMPOSITION}@${key}.name`,
    isOffered: ({ typeId }, asGuide) => typeId === DEPLOYMENT && !asGuide,
    template: (target) =>
      Object.fromEntries(
        clustersOf(target).map(({ component, machines }) => [
          component.name,
          declaration(target.resource.recipe.blueprint, component, { _cluster: machines.length }),
        ]),
      ),
    run(target, data, requestId) {
      const moves = movesOf(target, data, direction);
      for (const { component, machines, total } of moves) {
        // The newest go first.
        for (const { id } of machines.slice(total)) dispose(target.appliance, target.tenant, id);
        // A failure keeps the machines that were built before it.
        for (let size = machines.length; size < total; size++) grow(target, component, requestId);
      }
    },
  };
}

interface Cluster {
  readonly component: Component;
  /** The oldest first. */
  readonly machines: readonly Resource[];
}

function clustersOf({ tenant, resource }: Target): Cluster[] {
  const children = childrenOf(tenant, resource);
  return componentsOf(resource.recipe.blueprint)
    .filter(isMachine)
    .map((component) => ({
      component,
      machines: children.filter(({ machine }) => machine?.component === component.name),
    }));
}

/** `_cluster` is the new total, and not the difference. */
function movesOf(target: Target, data: Fields, direction: 'Out' | 'In'): (Cluster & { total: number })[] {
  const moves = clustersOf(target).flatMap((cluster) => {
    const total = Number(fieldsOf(fieldsOf(data[cluster.component.name]).data)._cluster ?? cluster.machines.length);
    return total === cluster.machines.length ? [] : [{ ...cluster, total }];
  });
  if (moves.length === 0) throw new Unfulfillable('A deployment cannot be scaled to its present size.');
  for (const { component, machines, total } of moves) {
    if (!Number.isInteger(total) || total > machines.length !== (direction === 'Out'))
      throw new Unfulfillable(`Scale ${direction} cannot take ${component.name} from ${machines.length} to ${total}.`);
    checkLimits(target.resource.recipe.blueprint, component.name, { _cluster: total });
  }
  return moves;
}

/** The new machine belongs to the scale request, and has the size that was first requested, whatever came after. */
function grow({ appliance, tenant, resource: { id } }: Target, component: Component, requestId: string): void {
  const deployment = tenant.resources.get(id);
  const machine = addMachine(appliance, tenant, deployment, component, requestId);
  change(tenant, deployment, { childIds: [...deployment.childIds, machine.id] });
}
