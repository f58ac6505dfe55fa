import { resolve } from 'node:path';
import { type Diagnostic, isError, VraformError } from '../core/errors.js';
import type { ObjectName, Plan, Step } from '../core/plan.js';
import type { ProjectSettings } from '../core/project.js';
import type { ApplyRecord, RecordedStep } from '../core/record.js';
import type { ApplyResult } from '../core/results.js';
import type { Selector } from '../core/selector.js';
import type { Doubt } from '../core/surroundings.js';
import { nearestHint, quote, someOf } from '../core/text.js';
import { withSuccessors } from '../engine/plan/successors.js';
import { kindNamed, nameOf } from '../engine/read/identity.js';
import type { Survey } from '../engine/read/pairs.js';
import { Reader } from '../engine/read/reader.js';
import { takeSurvey } from '../engine/read/survey.js';
import { formerName } from '../engine/undo/journal.js';
import { reverse, withDeletesAfterUploads } from '../engine/undo/reverse.js';
import { declareDeployments } from '../kinds/deployment/adoption/claims.js';
import { kinds } from '../kinds/index.js';
import { unreadProjectFiles } from '../manifest/load/doubts.js';
import { projectFileIn } from '../manifest/load/project-folders.js';
import type { VraClient } from '../vra/client.js';
import { confirmAndExecute } from './apply.js';
import type { ApplyOptions } from './options.js';
import { planSurvey } from './plan.js';
import type { Chosen } from './records/history.js';
import { withLaterRuns } from './records/later-runs.js';
import type { Recording } from './records/recorder.js';
import { fillInSecrets } from './records/secrets.js';
import { interruptible, withAppliance } from './run/appliance.js';
import { loadEnvironment, loadOthers } from './run/environments.js';
import { withPlacementNotes } from './run/placement-notes.js';
import { selectorOf } from './run/settings.js';
import { savedEnvironment } from './saved/environment.js';
import { readProtect } from './saved/protect.js';

const GIVE_DIR = 'Give the folder that holds vraform.yaml with --dir.';

export type UndoOptions = Omit<ApplyOptions, 'plan' | 'destroy' | 'rotate'>;

/** The plan that reverses a record. It only reads. */
export function planUndo(chosen: Chosen, options: UndoOptions): Promise<Plan> {
  return withReversePlan(chosen, options, async (plan) => plan);
}

/** Plans the reverse of a record, asks and runs. It throws only before the first write. */
export function undo(chosen: Chosen, options: UndoOptions, recording?: Recording): Promise<ApplyResult> {
  if (recording?.file !== undefined && resolve(recording.file) === resolve(chosen.path))
    throw new VraformError('usage', '--record names the record that is to be undone.', {
      hint: 'Give it another file.',
    });
  return withReversePlan(chosen, options, (plan, vra, { root, protect }) => {
    const hasProtect = protect.length > 0 || (!projectFileIn(root) && chosen.record.hasProtect === true);
    const home = { root, isProject: chosen.isProjectKnown, hasProtect };
    return confirmAndExecute(plan, vra, options, { root, recording: recording && { ...recording, home } });
  });
}

async function withReversePlan<T>(
  chosen: Chosen,
  given: UndoOptions,
  work: (plan: Plan, vra: VraClient, settings: ProjectSettings) => Promise<T>,
): Promise<T> {
  const { settings, connection } = savedEnvironment(chosen.record, given, 'record');
  if (settings.unresolved.some(isError)) {
    const message = 'The project file has errors, so what it protects is not known. Nothing was changed.';
    throw new VraformError('invalid', message, { diagnostics: settings.unresolved });
  }
  const options = { ...given, environment: settings.environment?.name };
  const connected = async (vra: VraClient): Promise<T> => {
    await interruptible(vra.login(), options.signal);
    declareDeployments(vra, chosen.record.steps);
    const planning = planReverse(new Reader(vra, 'any'), chosen, settings, options);
    return work(await interruptible(planning, options.signal).catch(rethrowForUndo), vra, settings);
  };
  return withAppliance(options, connected, connection);
}

async function planReverse(
  reader: Reader,
  chosen: Chosen,
  settings: ProjectSettings,
  options: UndoOptions,
): Promise<Plan> {
  const { record, runs, appliedEnvironments } = chosen;
  const targets = options.targets?.length ? checkedTargets(options.targets, record) : undefined;
  const isTarget = (step: RecordedStep): boolean => !targets || namesOf(step).some(targets.matches);
  const reversal = await reverse(reader, kinds, withLaterRuns(record, runs), isTarget);
  // After a rename, an object's address in the undo is not the one that the apply printed.
  const stepsByAddress = new Map(
    reversal.objects.map((object) => [nameOf(kindNamed(kinds, object.kind), object).address, object.finding.step]),
  );
  const matches = ({ address }: ObjectName): boolean => {
    const step = stepsByAddress.get(address);
    return step !== undefined && isTarget(step);
  };
  const project = await loadEnvironment(options, options.environment);
  const filled = fillInSecrets(reversal, project, options.env ?? process.env);
  const { objects } = filled;
  const scope = { owns: selectorOf([], 'owns'), targets: targets && { ...targets, matches }, mayWrite: true };
  const survey = withDeletesAfterUploads(withSuccessors(await takeSurvey(reader, kinds, objects, scope)), reversal);
  const run = {
    reader,
    settings,
    objects,
    warnings: [...filled.warnings, ...blindSpots(chosen, settings)],
    doubts: await doubtsAbout(settings, record, project.files),
    files: project.files,
    others: (): ReturnType<typeof loadOthers> => loadOthers(options, settings, [], reader.vra.url),
    undo: { appliedEnvironments },
  };
  const rotate = toRotate(survey, filled.withOtherSecret);
  const plan = await withPlacementNotes(await planSurvey(run, survey, { ...options, rotate }), reader);
  return asUndo(plan, record, stepsByAddress, !targets);
}

/** A target may name an object as the apply left it, or as it was called before. */
function namesOf(step: RecordedStep): ObjectName[] {
  return [step, nameOf(kindNamed(kinds, step.kind), { name: formerName(step), spec: step.before ?? step.after ?? {} })];
}

function checkedTargets(patterns: readonly string[], { steps }: ApplyRecord): Selector {
  const targets = selectorOf(patterns, '--target');
  const names = steps.flatMap(namesOf);
  const [idle] = targets.each().find(({ matches }) => !names.some(matches))?.patterns ?? [];
  if (idle === undefined) return targets;
  const addresses = steps.map(({ address }) => address);
  throw new VraformError('usage', `--target ${quote(idle)} matches nothing in the record.`, {
    hint: nearestHint(idle, addresses),
  });
}

/** Secrets are not compared, so one that is to take the place of the apply's needs a step of its own. */
function toRotate({ pairs }: Survey, withOtherSecret: ReadonlySet<string>): string[] {
  return pairs
    .filter(({ live, goal }) => live && goal === 'keep')
    .flatMap(({ object: { address } }) => (withOtherSecret.has(address) ? address : []));
}

/** What the undo would like to know and cannot, where that is no reason to refuse. */
function blindSpots({ record, unreadable }: Chosen, { root }: ProjectSettings): Diagnostic[] {
  const warnings: Diagnostic[] = [];
  if (unreadable.length > 0) {
    const message = `${someOf(unreadable)} cannot be read. If the run in that record created objects again, with new ids, this undo treats them as someone else's.`;
    warnings.push({ severity: 'warning', message });
  }
  if (record.project?.hasProjectFile && !record.hasProtect && !projectFileIn(root)) {
    const message = `${root} has no vraform.yaml, so the project's \`protect\` and \`maxDeletes\` do not apply.`;
    warnings.push({ severity: 'warning', message, hint: GIVE_DIR });
  }
  return warnings;
}

/** An undo needs no manifest, so all that it can doubt is whether it sees the project's `protect`. */
async function doubtsAbout(
  settings: ProjectSettings,
  record: ApplyRecord,
  files: ReadonlySet<string>,
): Promise<Doubt[]> {
  const { root } = settings;
  if (record.hasProtect && !projectFileIn(root))
    return [
      { message: `The apply ran in a project with \`protect\`, and ${root} has no vraform.yaml.`, hint: GIVE_DIR },
    ];
  const { unresolved } = readProtect(settings, record.environment);
  if (unresolved.length > 0) {
    const message = `vraform.yaml has no environment ${record.environment}, so it is not known what ${someOf(unresolved.map(quote))} protects there.`;
    return [
      { message, hint: 'Put that environment back, or give --dir a copy of the project from the time of the apply.' },
    ];
  }
  return (await unreadProjectFiles(root, kinds, [...files])).map((doubt) => ({ ...doubt, hint: GIVE_DIR }));
}

function asUndo(
  plan: Plan,
  { id, environment }: ApplyRecord,
  reversed: ReadonlyMap<string, RecordedStep>,
  isWhole: boolean,
): Plan {
  const steps = plan.steps.map((step): Step => (step.reason === 'absent' ? { ...step, reason: 'undone' } : step));
  const madeAgain = steps.flatMap(({ action, address }) => {
    const formerId = action === 'create' && reversed.get(address)?.id;
    return formerId ? [[address, formerId]] : [];
  });
  return {
    ...plan,
    environment,
    summary: { ...plan.summary, undeclared: 0 },
    steps,
    undeclared: [],
    undo: { record: id, isWhole, formerIds: Object.fromEntries(madeAgain) },
  };
}

function rethrowForUndo(error: unknown): never {
  if (!(error instanceof VraformError)) throw error;
  const namesObject = error.diagnostics.some((each) => each.address && isError(each));
  throw new VraformError(error.code, error.message, {
    hint:
      error.hint ?? (namesObject ? 'To leave an object as it is, undo the other objects with --target.' : undefined),
    diagnostics: error.diagnostics,
  });
}
