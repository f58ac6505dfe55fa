// Uploading a file again may reset the objects that came with it: importing a blueprint may reset its catalog item.
import { applyChanges } from '../../core/changes.js';
import type { Step } from '../../core/plan.js';
import type { Kind, Tag } from '../../kinds/kind.js';

/** The tags provided by the files that a step uploads. Each object that is `resetBy` one of them must be set again. */
export function uploadedTags(kind: Kind, step: Pick<Step, 'name' | 'after' | 'changes'>): readonly Tag[] {
  const field = kind.files?.comparedAs;
  const uploads = step.changes.filter(({ path, after }) => path[0] === field && after !== undefined);
  if (!field || uploads.length === 0) return [];
  const spec = applyChanges(kind.schema, { ...step.after, [field]: undefined }, uploads);
  return kind.dependencies?.tags?.({ name: step.name, spec }).provides ?? [];
}
