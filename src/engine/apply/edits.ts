// Tells a step's own changes to an object, whether finished or half done, from edits that someone else has made.
import { diffSpecs, isCovered, type Path, valueAt } from '../../core/changes.js';
import { type JsonObject, sameJson } from '../../core/json.js';
import { normalize } from '../../core/normal-form.js';
import type { FieldChange, Step } from '../../core/plan.js';
import type { Kind, Midway } from '../../kinds/kind.js';

type Sides = Pick<Step, 'before' | 'after' | 'ignore'>;
type State = Pick<Midway<JsonObject>, 'spec' | 'unsettled'>;

/** A state in which the step itself may have left its object. `just created` is what a create's first request makes. */
export type Phase = 'before' | 'after' | 'just created' | 'half created' | 'half deleted' | JsonObject;

/**
 * The fields of `current` whose values fit none of the phases, and so are someone else's edits. Each field is decided
 * by itself. In the result, `before` is the value that the first phase expects, and `after` the one that was found.
 */
export function findEdits(kind: Kind, step: Sides, current: JsonObject, ...phases: [Phase, ...Phase[]]): FieldChange[] {
  const states = phases.flatMap((phase) => statesOf(kind, step, phase));
  const isExplained = ({ path, after: found }: FieldChange): boolean =>
    isCovered(path, step.ignore ?? []) ||
    states.some(
      ({ spec, unsettled }) =>
        unsettled?.includes(path[0] ?? '') || (spec && sameJson(found, valueAt(kind.schema, spec, path))),
    );
  return diffSpecs(kind.schema, states[0]?.spec ?? {}, current).filter((change) => !isExplained(change));
}

/** The edits to one of the paths, to a field inside it, or to a field that contains it. */
export function editsAt(paths: readonly Path[], edits: readonly FieldChange[]): FieldChange[] {
  return edits.filter(({ path }) => isCovered(path, paths) || paths.some((each) => isCovered(each, [path])));
}

/** Whether the kind's update may delete the object and create it again, under another id. */
export function mayChangeId(kind: Kind, { after = {} }: Sides): boolean {
  return kind.midway?.(after).some(({ spec }) => !spec) ?? false;
}

function statesOf({ schema, midway }: Kind, { before, after }: Sides, phase: Phase): State[] {
  const during = (write: 'create' | 'delete', spec: JsonObject = {}): State[] =>
    midway?.(spec).filter((state) => state.during === write) ?? [];
  switch (phase) {
    case 'before':
      return [{ spec: before ?? normalize(schema, {}) }];
    case 'after':
      return [{ spec: after ?? {} }];
    case 'just created':
      return [during('create', after)[0] ?? { spec: after }];
    case 'half created':
      return midway ? [{ spec: before }, { spec: normalize(schema, {}) }, ...during('create', after ?? before)] : [];
    case 'half deleted':
      return midway ? [{ spec: {} }, ...during('delete', before ?? after)] : [];
    default:
      return [{ spec: phase }];
  }
}
