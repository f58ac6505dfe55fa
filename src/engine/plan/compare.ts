import { applyChanges, diffSpecs, isCovered } from '../../core/changes.js';
import type { JsonObject } from '../../core/json.js';
import { normalize } from '../../core/normal-form.js';
import type { FieldChange } from '../../core/plan.js';
import type { Kind } from '../../kinds/kind.js';
import type { Pair } from '../read/pairs.js';

export interface Difference {
  readonly action: 'create' | 'update' | 'replace';
  readonly after: JsonObject;
  readonly changes: readonly FieldChange[];
  readonly previousName?: string;
  readonly replacedFor?: readonly string[];
}

/**
 * What it takes to make a live object match its manifest, or undefined if it matches. Plan, drift and pull all use this
 * one comparison. With `force`, an object that matches gets an update too.
 */
export function compare({ kind, declared, goal, live, current }: Pair, force = false): Difference | undefined {
  const { schema } = kind;
  if (!live || !current) {
    return {
      action: 'create',
      after: declared.spec,
      changes: diffSpecs(schema, current ?? normalize(schema, {}), declared.spec),
    };
  }
  const previousName = live.name === declared.name ? undefined : live.name;
  // For a kind that is only attached, such as a catalog item, an object that is not attached counts as missing.
  const isMissing = live.implied && kind.lifecycle?.onlyAttached;
  const all =
    goal === 'asLive' || (goal === 'dependency' && !isMissing) ? [] : diffSpecs(schema, current, declared.spec);
  const changes = all.filter(({ path }) => !isCovered(path, declared.ignore));
  if (changes.length === 0 && previousName === undefined && !force) return undefined;

  const replacedFor = fieldsThatTake('replace', kind, changes, current, declared.spec);
  // A replace creates, and a create sets even the ignored fields.
  if (replacedFor.length > 0)
    return { action: 'replace', after: declared.spec, changes: all, previousName, replacedFor };
  return { action: 'update', after: applyChanges(schema, current, changes), changes, previousName };
}

/** The changed fields for which the kind's `howToChange` answers `way`. */
export function fieldsThatTake(
  way: 'replace' | 'successor',
  { lifecycle, schema }: Kind,
  changes: readonly Pick<FieldChange, 'path'>[],
  live: JsonObject,
  wanted: JsonObject,
): string[] {
  const changed = new Set(changes.map(({ path }) => path[0]));
  return ['name', ...Object.keys(schema.properties ?? {})].filter(
    (field) => changed.has(field) && lifecycle?.howToChange?.(field, live, wanted) === way,
  );
}
