import { VraformError } from '../../core/errors.js';
import { groupBy, isRecord, type JsonObject } from '../../core/json.js';
import type { ObjectName } from '../../core/plan.js';
import type { Desired } from '../../core/project.js';
import { referableKinds } from '../../core/references.js';
import { nearestHint, quote } from '../../core/text.js';
import { identityFields, type Kind, type Live, sameIdentity } from '../../kinds/kind.js';

export function kindNamed(kinds: readonly Kind[], name: string): Kind {
  const kind = kinds.find((each) => each.name === name);
  if (kind) return kind;
  const names = kinds.map((each) => each.name);
  throw new VraformError('invalid', `${quote(name)} is not a kind.`, { hint: nearestHint(name, names) });
}

/** Identity fields at their default stay out of the address, so that most addresses are just `Kind/name`. */
export function nameOf(kind: Kind, { name, spec }: { name: string; spec: JsonObject }): ObjectName {
  const scope = identityFields(kind).flatMap((field) => {
    const value = spec[field];
    if (value === undefined || value === kind.schema.properties?.[field]?.default) return [];
    return [String(isRecord(value) ? (value.name ?? `id:${value.id}`) : value)];
  });
  return { kind: kind.name, name, address: `${kind.name}/${name}${scope.length > 0 ? ` (${scope.join(', ')})` : ''}` };
}

export function namesOf(kind: Kind, { name, previousNames, spec }: Desired): ObjectName[] {
  return [name, ...previousNames].map((each) => nameOf(kind, { name: each, spec }));
}

export interface Match {
  /** More than one is an error: the engine never guesses. */
  readonly candidates: readonly Live[];
  /** Live objects under a previous name that are passed over, because the present name exists too. */
  readonly superseded: readonly Live[];
  /** Old objects that a candidate has replaced, and that an interrupted run did not get to delete. */
  readonly replaced: readonly Live[];
}

/** Returns a function that finds a manifest's live object: by its name, or else by a previous one. */
export function matcher(kind: Kind, lives: readonly Live[], renamed: readonly Desired[]): (declared: Desired) => Match {
  const byName = groupBy(
    lives.filter((live) => !live.foreign),
    (live) => live.name,
  );
  return ({ name, previousNames, spec }) => {
    const specs = [spec, ...formerSpecs(kind, spec, renamed)];
    const all = [name, ...previousNames]
      .flatMap((each) => byName.get(each) ?? [])
      .filter((live) => specs.some((each) => sameIdentity(kind, each, live.spec)));
    const replaced = all.filter((live) => all.some(({ replaces }) => replaces?.includes(live.id)));
    const standing = all.filter((live) => !replaced.includes(live));
    const current = standing.filter((live) => live.name === name);
    const previous = standing.filter((live) => live.name !== name);
    return current.length > 0
      ? { candidates: current, superseded: previous, replaced }
      : { candidates: previous, superseded: [], replaced };
  };
}

/**
 * An identity may include another object's name, as an entitlement's includes its business group. If the plan renames
 * that group, the live entitlement still has the group's previous name.
 */
function formerSpecs(kind: Kind, spec: JsonObject, renamed: readonly Desired[]): JsonObject[] {
  return identityFields(kind).flatMap((field) => {
    const targets = referableKinds(kind.schema.properties?.[field] ?? {});
    return renamed
      .filter((other) => targets.includes(other.kind) && other.name === spec[field])
      .flatMap(({ previousNames }) => previousNames.map((name) => ({ ...spec, [field]: name })));
  });
}

/** The ids of the old objects that have a live successor of the same name. */
export function replacedIds(lives: readonly Live[]): Set<string> {
  const names = new Map(lives.map(({ id, name }) => [id, name]));
  return new Set(lives.flatMap(({ name, replaces = [] }) => replaces.filter((id) => names.get(id) === name)));
}

export function ambiguity(lives: readonly Live[]): { message: string; hint: string } {
  return {
    message: `${lives.length} live objects have this identity: ids ${lives.map((live) => live.id).join(', ')}.`,
    hint: 'Rename or delete all but one in the console. vraform does not guess.',
  };
}
