import jsonPatch, { type Operation } from 'fast-json-patch';
import { diffSpecs } from '../../core/changes.js';
import { VraformError } from '../../core/errors.js';
import { isRecord, type JsonObject, sameJson } from '../../core/json.js';
import { normalize } from '../../core/normal-form.js';
import type { Action, PatchOperation, Plan, Step } from '../../core/plan.js';
import type { Kind } from '../../kinds/kind.js';
import { kindNamed } from '../read/identity.js';
import { withAccess } from './access.js';
import { sortByDependencies } from './order.js';

// A step is its `before` and its RFC 6902 patch. What reports show and what is written both come from those two.

export function patchBetween(before: JsonObject | undefined, after: JsonObject): PatchOperation[] {
  return jsonPatch.compare(before ?? {}, after) as PatchOperation[];
}

/**
 * What a step's patch does. The patch says `/storage/0`, and `changes` says `storage[datastore-1]`. With keys in place
 * of positions, the changes still fit an object that has gained or lost an item since the plan was made.
 */
export function effectOf(
  { schema }: Kind,
  step: Pick<Step, 'before' | 'patch'>,
): Required<Pick<Step, 'after' | 'changes'>> {
  const [before, patch] = withoutPrototypes<[JsonObject, Operation[]]>([step.before ?? {}, step.patch as Operation[]]);
  const after = JSON.parse(JSON.stringify(jsonPatch.applyPatch(before, patch, true, true, false).newDocument));
  const changes = diffSpecs(schema, step.before ?? normalize(schema, {}), after);
  return { after, changes: step.before ? changes : changes.map(({ before: _, ...addition }) => addition) };
}

export function deleteEffect({ lifecycle }: Kind): Pick<Step, 'changes' | 'instead'> {
  return { changes: [], instead: lifecycle?.onlyAttached ? 'detach' : undefined };
}

/** Derives a saved plan's `changes`, `access` and counts anew, and refuses a plan that contradicts itself. */
export function restorePlan(kinds: readonly Kind[], plan: Plan): Plan {
  const byAddress = new Map(plan.steps.map((step) => [step.address, step]));
  const damaged = ({ address }: Step): VraformError =>
    new VraformError('invalid', `The plan is damaged at ${address}.`, {
      hint: 'A plan cannot be edited. Change the manifests and plan again.',
    });
  const { cycles } = sortByDependencies(plan.steps, (step) =>
    step.dependsOn.flatMap((each) => byAddress.get(each) ?? []),
  );
  if (cycles[0]?.[0]) throw damaged(cycles[0][0]);
  const replacedIds = new Set(plan.steps.flatMap(({ id, reason }) => (reason === 'replaced' ? id : [])));
  const steps = plan.steps.map((step): Step => {
    const kind = kindNamed(kinds, step.kind);
    const isWhole =
      byAddress.get(step.address) === step &&
      `${step.address} (`.startsWith(`${step.kind}/${step.name} (`) &&
      (step.replaces ?? []).every((id) => replacedIds.has(id)) &&
      step.dependsOn.every((address) => byAddress.has(address)) &&
      (step.action === 'create' || (step.id !== undefined && step.before !== undefined));
    if (!isWhole) throw damaged(step);
    if (step.action === 'delete') return { ...step, ...deleteEffect(kind) };
    try {
      const effect = effectOf(kind, step);
      if (sameJson(effect.after, step.after)) return { ...step, ...effect };
    } catch (error) {
      if (!(error instanceof jsonPatch.JsonPatchError)) throw error;
    }
    throw damaged(step);
  });
  return { ...plan, summary: { ...plan.summary, ...countActions(steps) }, steps: withAccess(kinds, steps) };
}

export function countActions(steps: readonly Step[]): Record<Action, number> {
  const total = (action: Action): number => steps.filter((step) => step.action === action).length;
  return { create: total('create'), update: total('update'), replace: total('replace'), delete: total('delete') };
}

/** A user may name a property `__proto__`. In a copy without prototypes that is an ordinary key, so a patch is safe. */
function withoutPrototypes<T>(value: T): T {
  return JSON.parse(JSON.stringify(value), (_, part) => (isRecord(part) ? Object.setPrototypeOf(part, null) : part));
}
