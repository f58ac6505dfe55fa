import type { JsonObject } from '../../core/json.js';
import type { Step } from '../../core/plan.js';
import { refId } from '../../core/ref.js';
import { mapReferences } from '../../core/references.js';
import type { Kind } from '../../kinds/kind.js';
import { kindNamed } from '../read/identity.js';

/** Works out each step's `access` from its `before` and `after`. What a saved plan says about access is not trusted. */
export function withAccess(kinds: readonly Kind[], steps: readonly Step[]): Step[] {
  const replaced = new Map(steps.flatMap(({ reason, id, name }) => (reason === 'replaced' ? [[id, name]] : [])));
  return steps.map(({ access: _, ...step }) => {
    const { schema, comparison } = kindNamed(kinds, step.kind);
    // Switching a reference to an object's successor changes no access. The successor's own step says what differs.
    const named = (spec: JsonObject | undefined): JsonObject | undefined =>
      spec && mapReferences(schema, spec, ({ ref }) => replaced.get(refId(ref) ?? '') ?? ref);
    const access = comparison?.access?.(named(step.before), step.action === 'delete' ? undefined : step.after);
    return access?.length ? { ...step, access } : step;
  });
}
