import type { JsonObject } from '../../core/json.js';
import type { Step } from '../../core/plan.js';
import { someOf } from '../../core/text.js';
import type { Kind, Live, Loss, Problem, Transition } from '../../kinds/kind.js';
import type { VraClient } from '../../vra/client.js';
import { tagKey } from '../graph/vertices.js';
import { type Intent, isDestructive } from './intents.js';
import type { PlanGraph } from './plan-graph.js';
import type { Change } from './preflight.js';

export function secretFields({ schema }: Kind): string[] {
  return Object.entries(schema.properties ?? {}).flatMap(([field, { writeOnly }]) => (writeOnly ? field : []));
}

/** What a step takes away: what its kind says, and the secrets, which can never be read back. */
export async function findLosses(vra: VraClient, kind: Kind, step: Change, live: Live | undefined): Promise<Loss[]> {
  const { action, name, after, changes = [], secrets = {} } = step;
  const before = live && (step.before ?? live.spec);
  const transition = { action: live ? action : 'create', name, changes, live, before, after };
  const own = (await kind.takesAway?.(vra, transition as Transition<JsonObject, unknown>)) ?? [];
  if (!live) return own;
  if (live.inexpressible) return [{ what: `all of it, since ${live.inexpressible}`, irreversible: true }, ...own];
  const overwritten = action === 'update' ? Object.keys(secrets) : secretFields(kind);
  return [...own, ...overwritten.map((field) => ({ what: `any old ${field}`, irreversible: true }))];
}

/** The working parts that a step destroys. */
export function destroyedBy(losses: readonly Loss[] = []): Loss[] {
  return losses.filter(({ destroys, isAddition }) => destroys && !isAddition);
}

export function refusalsAmong(losses: readonly Loss[]): Problem[] {
  return losses.flatMap(({ refusal }): Problem[] => (refusal ? [{ ...refusal, severity: 'error' }] : []));
}

/**
 * Checks a step of a saved plan against what it would take away now: it must not destroy more than its reviewer saw.
 * A plan from an older release lists no losses, so it is refused only for a loss that needs `--allow-replace` today.
 * `deleted` has the addresses of the plan's deletes, in lower case.
 */
export function objectionsNow(step: Step, losses: readonly Loss[], deleted: ReadonlySet<string>): Problem[] {
  const shown = new Set(step.takesAway?.map(({ what }) => what));
  const isNew = ({ what, object, destroys, unseen }: Loss): boolean =>
    !shown.has(what) &&
    (object
      ? step.takesAway !== undefined && !deleted.has(object.address.toLowerCase())
      : !!destroys && (!!unseen || step.action === 'update'));
  const unshown = losses.filter((loss) => !loss.isAddition && isNew(loss)).map(({ what }) => what);
  const message = `It would also take away ${someOf(unshown)}, which the plan does not show.`;
  return [...refusalsAmong(losses), ...(unshown.length > 0 ? [{ severity: 'error' as const, message }] : [])];
}

/** The losses in the form that a step of a plan stores. */
export function lossFields(losses: readonly Loss[]): Pick<Step, 'takesAway' | 'irreversible'> {
  const takesAway = losses
    .filter(({ isAddition }) => !isAddition)
    .map(({ what, irreversible, destroys, object }) => ({
      what,
      irreversible: irreversible || undefined,
      destroys: destroys || undefined,
      object,
    }));
  const irreversible = losses.flatMap(({ what, irreversible }) => (irreversible ? what : []));
  return {
    takesAway: takesAway.length > 0 ? takesAway : undefined,
    irreversible: irreversible.length > 0 ? irreversible : undefined,
  };
}

/** Adds the contents and supplied tags that go with a deleted object. Drops each loss that another step deals with. */
export function withGraphLosses(
  found: ReadonlyMap<Intent, readonly Loss[]>,
  intents: readonly Intent[],
  graph: PlanGraph,
): Map<Intent, Loss[]> {
  const deleted = new Set(
    intents.flatMap(({ action, subject }) => (action === 'delete' ? subject.object.address.toLowerCase() : [])),
  );
  const setAgain = new Set(
    intents
      .flatMap((intent) => (graph.newVertex(intent) ?? graph.oldVertex(intent))?.links ?? [])
      .flatMap(({ type, keys }) => (type === 'resetBy' ? keys : [])),
  );
  return new Map(
    intents.map((intent) => {
      const own = (found.get(intent) ?? []).filter(
        ({ object, resets }) =>
          !(object && deleted.has(object.address.toLowerCase())) && !(resets && setAgain.has(tagKey(resets))),
      );
      if (!isDestructive(intent)) return [intent, own];
      const named = new Set(own.map(({ object }) => object?.address));
      const contents = graph
        .contentsOf(intent)
        .filter(({ id, object }) => id !== undefined && !named.has(object.address))
        .map(({ object }) => ({ what: object.address, object, irreversible: true }));
      const users = [...new Set(graph.leftWithoutSupply(intent).flatMap(({ claim, label }) => (claim ? [] : label)))];
      const supplies = users.length > 0 ? [{ what: `what it supplies to ${someOf(users)}` }] : [];
      return [intent, [...contents, ...own, ...supplies]];
    }),
  );
}
