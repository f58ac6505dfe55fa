import { resolve } from 'node:path';
import { type Diagnostic, isError, VraformError } from '../core/errors.js';
import { sameJson } from '../core/json.js';
import type { Plan, Step } from '../core/plan.js';
import type { Declared, ProjectSettings } from '../core/project.js';
import type { ApplyRecord } from '../core/record.js';
import type { ApplyResult } from '../core/results.js';
import type { Doubt } from '../core/surroundings.js';
import { declined } from '../engine/apply/scheduler.js';
import { secretFields } from '../engine/plan/losses.js';
import { withSuccessors } from '../engine/plan/successors.js';
import { kindNamed, nameOf } from '../engine/read/identity.js';
import { Reader } from '../engine/read/reader.js';
import { survey } from '../engine/read/survey.js';
import { leftHalfWay, withLaterIds } from '../engine/undo/history.js';
import { reverse, withCarriersRemoved } from '../engine/undo/reverse.js';
import { kinds } from '../kinds/index.js';
import { goneAround, projectFileIn } from '../manifest/load/doubts.js';
import type { VraClient } from '../vra/client.js';
import { connectionFor, execute } from './apply.js';
import type { ApplyOptions } from './options.js';
import { planSnapshot } from './plan.js';
import type { Chosen } from './records/folder.js';
import type { Recording } from './records/writer.js';
import { interruptible, withAppliance } from './run/appliance.js';
import { loadEnvironment, loadOthers } from './run/environments.js';
import { selectorOf, settingsOf } from './run/settings.js';

export type UndoOptions = Omit<ApplyOptions, 'plan' | 'destroy' | 'rotate'>;

interface Planned extends Pick<Recording, 'formerIds'> {
  readonly plan: Plan;
  readonly settings: ProjectSettings;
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
    const { plan, settings, formerIds } = await planReverse(vra, chosen, options);
    const answer = options.confirm?.(plan) ?? true;
    if (!(await interruptible(Promise.resolve(answer), options.signal))) return declined(plan);
    const own = recording && { ...recording, formerIds, undoes: chosen.record.id, isWhole: !options.targets?.length };
    return execute(plan, vra, settings, options, answer instanceof Promise, own);
  });
}

function withRecord<T>({ record }: Chosen, options: UndoOptions, work: (vra: VraClient) => Promise<T>): Promise<T> {
  const connected = async (vra: VraClient): Promise<T> => {
    await interruptible(vra.login(), options.signal);
    return work(vra);
  };
  return withAppliance(options, connected, connectionFor(record, options, 'record'));
}

async function planReverse(vra: VraClient, { record, undos, later }: Chosen, given: UndoOptions): Promise<Planned> {
  const environment = settingsOf({ dir: given.dir }).environments.find((name) => name === record.environment);
  const options = { ...given, environment };
  const settings = settingsOf(options);
  if (settings.unresolved.some(isError)) {
    const message = 'The project file has errors, so what it protects is not known. Nothing was changed.';
    throw new VraformError('invalid', message, { diagnostics: settings.unresolved });
  }
  const reader = new Reader(vra, 'any');
  const targets = options.targets?.length ? selectorOf(options.targets, '--target') : undefined;
  const work = async (): Promise<Planned> => {
    const reversal = await reverse(reader, kinds, withLaterIds(record, later), {
      targets,
      halfUndone: leftHalfWay(undos),
    });
    const { objects: manifests, files } = await loadEnvironment(options, environment);
    const hints = new Map<string | undefined, string>();
    const sent = new Map(reversal.objects.map((each) => [each, each.secrets]));
    // In place, because the reversal knows its carriers by identity.
    const objects = reversal.objects.map((each) =>
      Object.assign(each, unrecorded(each, reversal.revived.has(each), manifests, options, hints)),
    );
    const scope = { owns: selectorOf([], 'owns'), targets: reversal.targets, withBystanders: true };
    const snapshot = withCarriersRemoved(withSuccessors(await survey(reader, kinds, objects, scope)), reversal);
    const warnings = reversal.exceptions.map((each) => ({ ...each, hint: each.hint ?? hints.get(each.address) }));
    const others = (): ReturnType<typeof loadOthers> => loadOthers(options, settings, []);
    const run = {
      reader,
      settings,
      objects,
      warnings,
      doubts: await doubtsAbout(settings, record, files),
      files,
      others,
      undo: { appliedEnvironments: later.flatMap(({ environment }) => environment ?? []) },
    };
    // Secrets are not compared, so one that is to take the place of the apply's needs a step of its own.
    const rotate = snapshot.pairs.flatMap(({ kind, declared, object, live, goal }) => {
      const isOther = Object.entries(sent.get(declared) ?? {}).some(
        ([field, source]) => !sameJson(source, declared.secrets[field]),
      );
      return isOther && live && goal === 'keep' && !kind.lifecycle?.runsMachines ? object.address : [];
    });
    const plan = asUndo(await planSnapshot(run, snapshot, { ...options, rotate }), record);
    return { plan, settings, formerIds: reversal.formerIds };
  };
  return interruptible(work(), options.signal).catch((error: unknown) => {
    if (!(error instanceof VraformError)) throw error;
    throw new VraformError(error.code, error.message, {
      hint:
        error.hint ??
        (error.diagnostics.some(({ address, severity }) => address && severity === 'error')
          ? 'To leave an object as it is, undo the others with --target.'
          : undefined),
      diagnostics: error.diagnostics.map(unplaced),
    });
  });
}

/** An undo needs no manifest, so all that it can doubt is whether it sees the project's `protect`. */
async function doubtsAbout(
  { root }: ProjectSettings,
  record: ApplyRecord,
  files: ReadonlySet<string>,
): Promise<Doubt[]> {
  const hint = 'Give the folder that holds vraform.yaml with --dir.';
  if (record.hasProtect && !projectFileIn(root))
    return [{ message: `The apply ran in a project with \`protect\`, and ${root} has no vraform.yaml.`, hint }];
  return (await goneAround(root, kinds, [...files])).map((doubt) => ({ ...doubt, hint }));
}

/** What a record must not hold comes from the object's manifest, if it has one, or from a variable. */
function unrecorded(
  object: Declared,
  isRevived: boolean,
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
  const secrets = { ...object.secrets, ...manifest?.secrets, ...Object.fromEntries(set) };
  hints.set(address, `To send a value of your own, set ${fields.map(variableOf).join(' or ')}.`);
  // The inputs of a request cannot be told from its secret ones, so the record of a destroy has none.
  const spec = kind.lifecycle?.runsMachines && isRevived ? { ...manifest?.spec, ...object.spec } : object.spec;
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
