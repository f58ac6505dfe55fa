// An undo has no planner of its own. It turns a record into manifests of the old state, for the usual planner.
import pLimit from 'p-limit';
import { diffSpecs } from '../../core/changes.js';
import { type Diagnostic, VraformError } from '../../core/errors.js';
import { sameJson } from '../../core/json.js';
import type { Desired } from '../../core/project.js';
import type { ApplyRecord } from '../../core/record.js';
import { refId } from '../../core/ref.js';
import { type Reference, referencesIn } from '../../core/references.js';
import { count } from '../../core/text.js';
import type { Kind } from '../../kinds/kind.js';
import { ApplyContext } from '../apply/context.js';
import { uploadedTags } from '../plan/resets.js';
import { kindNamed } from '../read/identity.js';
import { observe } from '../read/observe.js';
import { asReplaced, type Pair, type Survey } from '../read/pairs.js';
import type { Reader } from '../read/reader.js';
import { Inspection } from './inspection.js';
import { type AppliedStep, appliedSteps, formerName } from './journal.js';
import { followReferences, formerNames, type Renaming, renaming } from './references.js';
import { type Finding, warningsAbout } from './warnings.js';

/** A record, brought up to date with the runs that came after it. */
export interface Undoable {
  readonly record: ApplyRecord;
  /** The id of the object that a name in the record stood for. */
  idOf(reference: Reference): string | undefined;
  /** Whether an earlier undo of the record was cut short at the step's object. */
  isHalfUndone(step: AppliedStep): boolean;
}

/** An object as it was before the apply. It is `absent` if the apply created it. */
export type Former = Desired & { readonly finding: Finding };

export interface Reversal {
  readonly objects: readonly Former[];
  readonly warnings: readonly Diagnostic[];
}

/** Reads each recorded object. Throws if one that is to be reversed has changed since the apply. */
export async function reverse(
  reader: Reader,
  kinds: readonly Kind[],
  { record, idOf, isHalfUndone }: Undoable,
  isTarget: (step: AppliedStep) => boolean,
): Promise<Reversal> {
  const references = await followReferences(reader, kinds, appliedSteps(record), idOf);
  const { steps } = references;
  // An approval policy is replaced in two steps: its successor is created, and then the old policy is deleted.
  const successors = new Map(steps.flatMap((step) => step.replaces?.map((id) => [keyOf(step, id), step]) ?? []));
  const replaced = steps.filter((step) => successors.get(keyOf(step))?.writes.size);
  const context = new ApplyContext(reader, kinds, {
    steps: [
      ...steps.filter((step) => !successors.has(keyOf(step)) && !references.isRenamedSince(step)),
      ...replaced.map((step): AppliedStep => ({ ...step, reason: 'replaced' })),
    ],
  });
  const withFormerNames = await formerNames(context, steps);
  const inspected = await pLimit(reader.vra.parallelism).map(oneStepPerObject(kinds, steps, replaced), async (step) => {
    const wayBack = await new Inspection(step, context, withFormerNames, isHalfUndone(step)).wayBack();
    return { ...wayBack, step, kind: context.kindOf(step) };
  });
  for (const { step, changed } of inspected) if (changed) references.leaveOut(step);
  const findings = inspected.map((each) => ({ ...each, changed: each.changed ?? references.findStranger(each) }));
  const wanted = findings.filter(({ step }) => isTarget(step));
  refuseIfChanged(wanted);
  // An object that is not reversed keeps its new name, so the others must reference it by that name.
  const left = findings.flatMap(({ step, changed, notOurs }) => (changed || notOurs ? step : []));
  const withKeptNames = renaming(new Map(left.map((step) => [`${step.kind}/${formerName(step)}`, step.name])));
  const objects = findings.flatMap((each) => (each.changed ? [] : formerObject(each, withKeptNames)));
  const reported = await Promise.all(wanted.map((each) => withoutIdleRestore(reader, each)));
  return { objects, warnings: warningsAbout(reported, record.referenceIds !== undefined) };
}

/** A successor that already matches the old spec stays, so no warning may say that it is created again. */
async function withoutIdleRestore(reader: Reader, finding: Finding): Promise<Finding> {
  const { step, kind, restore } = finding;
  if (!step.replaces || restore?.live?.name !== formerName(step)) return finding;
  const { current } = await observe(reader.vra, kind, { name: step.name, spec: restore.spec }, restore.live);
  return sameJson(current, restore.spec) ? { ...finding, restore: undefined } : finding;
}

/** A created object whose create overwrote files gets two steps: upload the old files, then delete. Adds the delete. */
export function withDeletesAfterUploads(survey: Survey, { objects }: Reversal): Survey {
  const ids = new Set(objects.flatMap(({ kind, finding: { remove } }) => (remove ? `${kind}/${remove.id}` : [])));
  const deletes = survey.pairs.flatMap((pair): Pair[] => {
    const { kind, declared, live, goal } = pair;
    if (!live || goal !== 'keep' || !ids.has(`${kind.name}/${live.id}`)) return [];
    const absent = { ...declared, absent: true };
    return [{ ...pair, ...asReplaced(pair, live), replaced: false, declared: absent, current: live.spec }];
  });
  return { ...survey, pairs: [...survey.pairs, ...deletes] };
}

function keyOf(step: AppliedStep, id = step.id): string {
  return `${step.kind}/${id}`;
}

/**
 * The steps to reverse, merged to one per object. A step that wrote nothing is left out, unless an upload may have
 * reset its object, or the object references one of the `replaced` objects and must be pointed at the restored one.
 */
function oneStepPerObject(kinds: readonly Kind[], steps: AppliedStep[], replaced: AppliedStep[]): AppliedStep[] {
  const keysOf = (some: AppliedStep[]): Map<string, AppliedStep> => new Map(some.map((step) => [keyOf(step), step]));
  const deletes = keysOf(steps.filter(({ action }) => action === 'delete'));
  const updates = keysOf(steps.filter(({ action }) => action === 'update'));
  const outgoing = keysOf(replaced);
  const uploaded = new Set(
    steps.flatMap((step) => {
      const [kind, { before = {}, after, writes }] = [kindNamed(kinds, step.kind), step];
      if (!kind.files || !after || writes.size === 0) return [];
      return uploadedTags(kind, { ...step, changes: diffSpecs(kind.schema, before, after) });
    }),
  );
  const isAffected = ({ action, kind, name, before }: AppliedStep): boolean => {
    if (!before || uploaded.size + outgoing.size === 0) return false;
    const { schema, dependencies } = kindNamed(kinds, kind);
    const uses = action === 'update' ? referencesIn(schema, before) : [];
    const resetBy = dependencies?.tags?.({ name, spec: before }).resetBy ?? [];
    return (
      resetBy.some((tag) => uploaded.has(tag)) || uses.some(({ kind, ref }) => outgoing.has(`${kind}/${refId(ref)}`))
    );
  };
  return steps.flatMap((step): AppliedStep[] => {
    const { action, address, overwritten, writes, replaces = [] } = step;
    if (action === 'delete' && (outgoing.has(keyOf(step)) || updates.has(keyOf(step)))) return [];
    const old = deletes.get(action === 'update' ? keyOf(step) : `${step.kind}/${replaces[0]}`);
    const irreversible = [...new Set([...(old?.irreversible ?? []), ...(step.irreversible ?? [])])];
    // The record is that of an undo, which updated the object and then deleted it. See `withDeletesAfterUploads`.
    if (action === 'update' && old?.writes.size) return [{ ...old, address, overwritten, irreversible }];
    if (action === 'create' && old && writes.size > 0)
      return [{ ...step, before: old.before, previousName: old.previousName, irreversible }];
    return writes.size > 0 || isAffected(step) ? [step] : [];
  });
}

function refuseIfChanged(findings: readonly Finding[]): void {
  const diagnostics = findings.flatMap(({ step: { address }, changed }): Diagnostic[] =>
    changed ? [{ severity: 'error', address, message: `Since the apply, ${changed}.` }] : [],
  );
  if (diagnostics.length === 0) return;
  const message = `No undo was planned: ${count(diagnostics.length, 'object has', 'objects have')} changed since. Nothing was changed.`;
  const hint = 'Undo the other objects with --target, or first take those changes back in the console.';
  throw new VraformError('stale', message, { diagnostics, hint });
}

function formerObject(finding: Finding, withKeptNames: Renaming): Former[] {
  const { step, kind, restore, remove } = finding;
  const live = remove ?? restore?.live;
  // An address can include spec fields. So an object to delete keeps the spec that was sent, for `protect` to match.
  const spec = restore ? withKeptNames(kind, restore.spec) : remove && step.after;
  if (!spec) return [];
  const name = step.writes.size > 0 ? formerName(step) : (live?.name ?? step.name);
  const previousNames = live && live.name !== name ? [live.name] : [];
  const [secrets, attachment] = [(restore && step.secrets) || {}, step.overwritten?.attachment];
  return [{ kind: kind.name, name, previousNames, ignore: [], absent: !restore, spec, secrets, attachment, finding }];
}
