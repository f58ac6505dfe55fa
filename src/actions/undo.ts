import { dirname, resolve } from 'node:path';
import { type Diagnostic, failureOf, isError, VraformError } from '../core/errors.js';
import type { Plan, Step } from '../core/plan.js';
import type { Declared } from '../core/project.js';
import type { ApplyRecord } from '../core/record.js';
import type { ApplyResult } from '../core/results.js';
import { declined } from '../engine/apply/scheduler.js';
import { secretFields } from '../engine/plan/losses.js';
import { withSuccessors } from '../engine/plan/successors.js';
import { kindNamed, nameOf } from '../engine/read/identity.js';
import { Reader } from '../engine/read/reader.js';
import { survey } from '../engine/read/survey.js';
import { leftHalfWay } from '../engine/undo/history.js';
import { reverse, withCarriersRemoved } from '../engine/undo/reverse.js';
import { kinds } from '../kinds/index.js';
import type { VraClient } from '../vra/client.js';
import { connectionFor, execute } from './apply.js';
import type { ApplyOptions } from './options.js';
import { planSnapshot } from './plan.js';
import { interruptible, withAppliance } from './run/appliance.js';
import { loadEnvironment, loadOthers } from './run/environments.js';
import { type Recording, readRecord, recordsOf } from './run/records.js';
import { selectorOf, settingsOf } from './run/settings.js';

export type UndoOptions = Omit<ApplyOptions, 'plan' | 'destroy' | 'rotate'>;

export interface Chosen {
  readonly path: string;
  readonly record: ApplyRecord;
  /** The project's records of earlier undos of this one. */
  readonly undos: readonly ApplyRecord[];
}

/** The named record, or else the newest. An undo that has left something to do stands for the record that it reverses. */
export function chooseRecord(file: string | undefined, { dir, environment }: UndoOptions): Chosen {
  const { root } = settingsOf({ dir });
  const isUnfinishedUndo = ({ undoes, journal }: ApplyRecord): boolean =>
    undoes !== undefined && journal.at(-1)?.state !== 'complete';
  const saved = recordsOf(root).flatMap((path, index) => {
    let record: ApplyRecord | undefined;
    const [failure] = failureOf(() => {
      record = readRecord(path);
    });
    // To pass over the newest would undo an older apply.
    if (failure && index === 0 && file === undefined) throw failure;
    return record ? [{ path, record }] : [];
  });
  const newest = saved.find(({ record }) => environment === undefined || record.environment === environment);
  let chosen = file === undefined ? newest : { path: file, record: readRecord(file) };
  if (!chosen) {
    const which = environment === undefined ? 'an apply' : `an apply to ${environment}`;
    throw new VraformError('usage', `${root} has no record of ${which}.`, {
      hint: 'Give the folder in which it ran, or its record, such as the one that a pipeline has kept.',
    });
  }
  if (file === undefined && isUnfinishedUndo(chosen.record)) {
    const {
      path,
      record: { undoes },
    } = chosen;
    chosen = saved.find(({ record }) => record.id === undoes);
    if (!chosen) {
      throw new VraformError(
        'usage',
        `The last undo has left something to do, and its record is not in ${dirname(path)}.`,
        {
          hint: `Name that record again to go on. To reverse that undo, name ${path}.`,
        },
      );
    }
  }
  const { id } = chosen.record;
  return { ...chosen, undos: saved.flatMap(({ record }) => (record.undoes === id ? record : [])) };
}

/** The plan that reverses a record. It only reads. */
export function planUndo(chosen: Chosen, options: UndoOptions): Promise<Plan> {
  return withRecord(chosen, options, async (vra) => (await planReverse(vra, chosen, options)).plan);
}

/** Plans the reverse of a record, asks and runs. It throws only before the first write. */
export function undo(chosen: Chosen, options: UndoOptions, recording?: Recording): Promise<ApplyResult> {
  if (recording?.file !== undefined && resolve(recording.file) === resolve(chosen.path))
    throw new VraformError('usage', '--record names the record that is to be undone.', {
      hint: 'Give it another file.',
    });
  return withRecord(chosen, options, async (vra) => {
    const { plan, root, isWhole } = await planReverse(vra, chosen, options);
    const answer = options.confirm?.(plan) ?? true;
    if (!(await interruptible(Promise.resolve(answer), options.signal))) return declined(plan);
    const own = recording && { ...recording, undoes: chosen.record.id, isWhole };
    return execute(plan, vra, root, options, answer instanceof Promise, own);
  });
}

function withRecord<T>({ record }: Chosen, options: UndoOptions, work: (vra: VraClient) => Promise<T>): Promise<T> {
  const connected = async (vra: VraClient): Promise<T> => {
    await interruptible(vra.login(), options.signal);
    return work(vra);
  };
  return withAppliance(options, connected, connectionFor(record, options, 'record'));
}

async function planReverse(
  vra: VraClient,
  { record, undos }: Chosen,
  given: UndoOptions,
): Promise<{ plan: Plan; root: string; isWhole: boolean }> {
  const environment = settingsOf({ dir: given.dir }).environments.find((name) => name === record.environment);
  const options = { ...given, environment };
  const settings = settingsOf(options);
  if (settings.unresolved.some(isError)) {
    const message = 'The project file has errors, so what it protects is not known. Nothing was changed.';
    throw new VraformError('invalid', message, { diagnostics: settings.unresolved });
  }
  const reader = new Reader(vra, 'any');
  const targets = options.targets?.length ? selectorOf(options.targets, '--target') : undefined;
  const work = async (): Promise<{ plan: Plan; root: string; isWhole: boolean }> => {
    const reversal = await reverse(reader, kinds, record, { targets, halfUndone: leftHalfWay(undos) });
    const { objects: manifests } = await loadEnvironment(options, environment);
    const hints = new Map<string | undefined, string>();
    // In place, because the reversal knows its carriers by identity.
    const objects = reversal.objects.map((each) => Object.assign(each, unrecorded(each, manifests, options, hints)));
    const scope = { owns: selectorOf([], 'owns'), targets };
    const snapshot = withCarriersRemoved(withSuccessors(await survey(reader, kinds, objects, scope)), reversal);
    const warnings = reversal.exceptions.map((each) => ({ ...each, hint: each.hint ?? hints.get(each.address) }));
    const others = (): ReturnType<typeof loadOthers> => loadOthers(options, settings, []);
    const run = { reader, settings, objects, warnings, doubts: [], files: new Set<string>(), others };
    const plan = asUndo(await planSnapshot(run, snapshot, options), record);
    if (!options.allowReplace) refuseMachines(plan);
    return { plan, root: settings.root, isWhole: !targets };
  };
  return interruptible(work(), options.signal).catch((error: unknown) => {
    if (!(error instanceof VraformError)) throw error;
    throw new VraformError(error.code, error.message, {
      hint: error.hint,
      diagnostics: error.diagnostics.map(unplaced),
    });
  });
}

/** What a record must not hold comes from the object's manifest, if it has one, or from a variable. */
function unrecorded(
  object: Declared,
  manifests: readonly Declared[],
  { env = process.env }: UndoOptions,
  hints: Map<string | undefined, string>,
): Partial<Declared> {
  const kind = kindNamed(kinds, object.kind);
  const fields = secretFields(kind);
  if (object.absent || fields.length === 0) return {};
  const { address } = nameOf(kind, object);
  const manifest = manifests.find((each) => each.kind === object.kind && each.name === object.name);
  const variableOf = (field: string): string => `UNDO_${object.name}_${field}`.replace(/\W+/g, '_').toUpperCase();
  const set = fields.filter((field) => env[variableOf(field)]).map((field) => [field, { fromEnv: variableOf(field) }]);
  const secrets = { ...manifest?.secrets, ...object.secrets, ...Object.fromEntries(set) };
  hints.set(address, `To send a value of your own, set ${fields.map(variableOf).join(' or ')}.`);
  // The inputs of a request cannot be told from its secret ones, so the record of a destroy has none.
  const spec = kind.lifecycle?.runsMachines && !manifest?.absent ? { ...manifest?.spec, ...object.spec } : object.spec;
  return { secrets, spec };
}

function asUndo(plan: Plan, { environment }: ApplyRecord): Plan {
  const steps = plan.steps.map((step): Step => (step.reason === 'absent' ? { ...step, reason: 'undone' } : step));
  const summary = { ...plan.summary, undeclared: 0 };
  return { ...plan, environment, summary, steps, warnings: plan.warnings.map(unplaced), undeclared: [] };
}

/** What comes from a record stands in no manifest. */
function unplaced({ location, ...diagnostic }: Diagnostic): Diagnostic {
  return location?.file ? { ...diagnostic, location } : diagnostic;
}

function refuseMachines({ steps }: Plan): void {
  const diagnostics = steps
    .filter((step) => step.action !== 'update' && kindNamed(kinds, step.kind).lifecycle?.runsMachines)
    .map(({ action, address }): Diagnostic => {
      const message = `The undo would ${action === 'create' ? 'request new machines for it' : 'destroy its machines'}.`;
      return { severity: 'error', address, message };
    });
  if (diagnostics.length === 0) return;
  throw new VraformError('refused', 'No undo was planned. Nothing was changed.', {
    diagnostics,
    hint: 'Pass --allow-replace, or undo the others with --target.',
  });
}
