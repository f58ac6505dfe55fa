import type { FieldChange, Step } from '../../core/plan.js';
import type { Selector } from '../../core/selector.js';
import type { Kind } from '../../kinds/kind.js';
import type { Pair, Survey, Undeclared } from '../read/pairs.js';
import { compare, type Difference } from './compare.js';
import { uploadedTags } from './resets.js';

/** A step before it is turned into JSON. It still holds the manifest and the live object that it came from. */
export type Intent = WriteIntent | DeleteIntent;

export interface WriteIntent extends Difference {
  readonly subject: Pair;
  readonly rotate: boolean;
  readonly reapply?: boolean;
}

export interface DeleteIntent {
  readonly action: 'delete';
  readonly subject: Pair | Undeclared;
  readonly reason: NonNullable<Step['reason']>;
}

export function findIntents(survey: Survey, rotation: Selector): Intent[] {
  const { pairs, undeclared } = survey;
  const declared = pairs.flatMap((subject): Intent[] => {
    const { goal, live, declared, replaced } = subject;
    if (replaced) return [{ action: 'delete', subject, reason: 'replaced' }];
    if (goal === 'remove')
      return live ? [{ action: 'delete', subject, reason: declared.absent ? 'absent' : 'destroy' }] : [];
    if (goal === 'asLive' || live?.pending || live?.inexpressible) return [];
    const rotate = goal === 'keep' && live !== undefined && isRotated(subject, rotation);
    const difference = compare(subject, rotate);
    return difference ? [{ ...difference, subject, rotate }] : [];
  });
  const owned = undeclared.filter((extra) => extra.owned);
  return [
    ...withResets(survey, declared),
    ...owned.map((subject): Intent => ({ action: 'delete', subject, reason: 'owned' })),
  ];
}

/** An object that an earlier step may reset gets a step that sets it again, even if nothing differs now. */
function withResets({ pairs, directory }: Survey, intents: readonly Intent[]): Intent[] {
  const uploaded = new Set(
    intents.flatMap((intent) =>
      intent.action === 'delete'
        ? []
        : uploadedTags(intent.subject.kind, { ...intent, name: intent.subject.object.name }),
    ),
  );
  const bySubject = new Map(intents.map((intent) => [intent.subject, intent]));
  for (const subject of uploaded.size > 0 ? pairs : []) {
    const { kind, goal, live, declared } = subject;
    const hasSettings = goal !== 'remove' && live && !(goal === 'asLive' && live.implied);
    const isReset = hasSettings && directory.tagsOf(kind, declared).resetBy?.some((tag) => uploaded.has(tag));
    const difference = isReset && compare(subject, true);
    if (difference) bySubject.set(subject, { ...difference, subject, rotate: false, reapply: true });
  }
  return [...bySubject.values()];
}

export function isRotated({ object, declared }: Pair, rotation: Selector): boolean {
  return rotation.matches(object) && Object.keys(declared.secrets).length > 0;
}

export function isDestructive({ action }: Pick<Step, 'action'>): boolean {
  return action === 'delete' || action === 'replace';
}

/** Whether an update does what a delete would: an undo takes a catalog item back to no service, if it was in none. */
export function detaches(kind: Kind, { action, changes = [] }: Pick<Step, 'action'> & Partial<Step>): boolean {
  const unsetsRequired = ({ path, after }: FieldChange): boolean =>
    !after && !!kind.schema.required?.includes(String(path));
  return action === 'update' && !!kind.lifecycle?.onlyAttached && changes.some(unsetsRequired);
}

/** Whether the step is an update after which nothing may reference the object. */
export function makesUnusable(intent: Intent): boolean {
  const { kind, current = {} } = intent.subject;
  const { unusable } = kind.lifecycle ?? {};
  return intent.action === 'update' && !!unusable?.(intent.after) && !unusable(current);
}

/** If the object is replaced: the fields that could not change in place. */
export function replacedFor(intent: Intent): readonly string[] | undefined {
  if (intent.action !== 'delete') return intent.replacedFor;
  return intent.reason === 'replaced' && 'declared' in intent.subject ? (intent.subject.replacedFor ?? []) : undefined;
}

export function isRename(intent: Intent): boolean {
  return intent.action === 'update' && intent.previousName !== undefined;
}

/** For the end of a sentence: " (type cannot change in place)". It is empty unless the object is replaced. */
export function whyReplaced(intent: Intent): string {
  const causes = replacedFor(intent) ?? [];
  const changed = intent.action === 'delete' ? [] : intent.changes.filter(({ path }) => causes.includes(path[0] ?? ''));
  const fields = changed.length > 0 ? changed.map(({ field }) => field) : causes;
  return fields.length > 0 ? ` (${fields.join(', ')} cannot change in place)` : '';
}

/** A sweep is a delete that no manifest asks for: `owns` covers the object, and nothing declares it. */
export function isSweep(intent: Intent): boolean {
  return intent.action === 'delete' && intent.reason === 'owned';
}
