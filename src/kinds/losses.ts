// What the kinds share in saying what a step takes away.
import { isCovered } from '../core/changes.js';
import { VraformError } from '../core/errors.js';
import { isRecord, type Json, type JsonObject } from '../core/json.js';
import type { FieldChange } from '../core/plan.js';
import type { Loss, Problem, Transition } from './kind.js';
import { refuseOn } from './refusals.js';

/** What one changed field takes away, as a noun phrase, or undefined if the change takes nothing. */
export type LossRule = (change: FieldChange) => string | undefined;

/** Puts a loss into words, from the field's old value as text and the keys of its path. */
type Wording = (old: string, path: readonly string[]) => string;

/**
 * The losses that the diff alone shows, all of which an undo can reverse. `rules` are by dotted path, with `*` for any
 * key, as in `storage.*.sizeGB`. A rule also covers the fields below its path, and the longest path that fits wins.
 */
export function fieldLosses(changes: readonly FieldChange[], rules: Readonly<Record<string, LossRule>>): Loss[] {
  const longestFirst = Object.entries(rules)
    .map(([pattern, rule]) => ({ pattern: pattern.split('.'), rule }))
    .sort((a, b) => b.pattern.length - a.pattern.length);
  const phrases = changes.flatMap(
    (change) => longestFirst.find(({ pattern }) => isCovered(change.path, [pattern]))?.rule(change) ?? [],
  );
  return [...new Set(phrases)].map((what) => ({ what }));
}

/** The value or list item goes, and nothing takes its place. */
export function whenRemoved(wording: Wording): LossRule {
  return ({ path, before, after }) =>
    before !== undefined && after === undefined ? wording(asText(before), path) : undefined;
}

/** The old value goes, whether or not another takes its place. */
export function whenReplaced(wording: Wording): LossRule {
  return ({ path, before }) => (before === undefined ? undefined : wording(asText(before), path));
}

export function whenSwitchedOff(wording: Wording): LossRule {
  return ({ path, before, after }) => (before === true && after !== true ? wording('true', path) : undefined);
}

/** The wording is given the difference. */
export function whenLowered(wording: Wording): LossRule {
  return ({ path, before, after }) =>
    Number(before) > Number(after ?? 0) ? wording(String(Number(before) - Number(after ?? 0)), path) : undefined;
}

/** A setting that only the console can make: a delete loses it for good, and `import` cannot write it. */
export function consoleSetting(what: string): Loss {
  return { what, irreversible: true, notInManifest: true };
}

/** Whether the live object goes, as it does in a delete and in a replace. */
export function isRemoval<S extends JsonObject, R>(
  step: Transition<S, R>,
): step is Transition<S, R> & { readonly action: 'delete' | 'replace' } {
  return step.action === 'delete' || step.action === 'replace';
}

/** Stops a write for a loss that a plan would refuse, since the appliance may have changed after the plan was made. */
export function refuseLosses(losses: readonly Loss[]): void {
  refuseOn(losses.flatMap(({ refusal }): Problem[] => (refusal ? [{ ...refusal, severity: 'error' }] : [])));
}

/** Stops a delete while machines still hold something of the object. */
export function refuseOccupied(occupied: string | undefined): void {
  if (occupied === undefined) return;
  throw new VraformError('refused', `It cannot be deleted while it holds ${occupied}.`, {
    hint: 'Destroy or move those machines first, or keep the object.',
  });
}

function asText(value: Json): string {
  if (Array.isArray(value)) return value.map(asText).join(', ');
  if (!isRecord(value)) return String(value);
  return typeof value.id === 'string' ? String(value.name ?? `id:${value.id}`) : JSON.stringify(value);
}
