import { isCovered } from '../core/changes.js';
import { type Diagnostic, isError, VraformError } from '../core/errors.js';
import type { FieldChange } from '../core/plan.js';
import type { Declared } from '../core/project.js';
import type { PullResult } from '../core/results.js';
import { compare } from '../engine/plan/compare.js';
import { findRenames } from '../engine/plan/renames.js';
import { reading } from '../engine/read/observe.js';
import { diagnose, type Pair, type Undeclared } from '../engine/read/pairs.js';
import { takeSurvey } from '../engine/read/survey.js';
import { kinds } from '../kinds/index.js';
import type { Kind } from '../kinds/kind.js';
import { ProjectEditor } from '../manifest/edit/project-editor.js';
import type { VraClient } from '../vra/client.js';
import type { DriftOptions } from './options.js';
import { interruptible } from './run/appliance.js';
import { type ProjectRun, withProject } from './run/project.js';
import { pullEntries } from './run/pull-entries.js';
import { saveFiles } from './run/save.js';
import { checkTargets } from './run/targets.js';

/** Edits the project's files to match what is live. It only reads the appliance. */
export function pull(options: DriftOptions): Promise<PullResult> {
  return withProject(options, async (run) => {
    const editor = new ProjectEditor(run.settings);
    const result = await interruptible(draftEdits(run, options, editor), options.signal);
    let files: string[] = [];
    const changed = await saveFiles(run, options, (changes) => {
      files = editor.save(changes);
    });
    const otherEnvironments = [...changed].flatMap(([name, addresses]) =>
      addresses.length > 0 ? [{ name, addresses }] : [],
    );
    return { ...result, files, otherEnvironments };
  });
}

async function draftEdits(
  run: ProjectRun,
  options: DriftOptions,
  editor: ProjectEditor,
): Promise<Omit<PullResult, 'files' | 'otherEnvironments'>> {
  const survey = await takeSurvey(run.reader, kinds, run.objects, run.scope);
  checkTargets(run, []).forEach(run.warn);
  const { diagnostics, pairs } = survey;
  if (diagnostics.some(isError)) throw new VraformError('refused', 'Nothing was pulled.', { diagnostics });
  const renames = await findRenames(run.reader, survey);
  const pulled: PullResult['pulled'][number][] = [];
  const skipped: Diagnostic[] = [];
  const kept = new Map(pairs.filter(isKeptManifest).map((pair) => [pair, changesOf(pair)]));
  // Generated objects share their entries, so their changes are weighed together.
  const wishes = [...kept].flatMap(([{ kind, declared }, changes]) =>
    declared.entries
      ? changes.filter((change) => !isAttached(kind, change)).map((change) => ({ declared, change }))
      : [],
  );
  const entries = await pullEntries(run, options, wishes);
  editor.amendEntries(entries.edits);
  for (const [pair, changes] of kept) {
    const obstacle = obstacleOf(pair, renames.get(pair));
    if (obstacle) skipped.push(diagnose(pair, { severity: 'warning', ...obstacle }));
    const refused = await takeChanges(run.reader.vra, pair, changes, editor);
    for (const change of changes) {
      const refusal = entries.refused.get(change);
      if (refusal) refused.set(change, refusal);
    }
    const taken = changes.filter((change) => !refused.has(change));
    const fields = taken.map(({ field, before, after }) => ({ field, declared: after, live: before }));
    if (fields.length > 0) pulled.push({ ...pair.object, fields });
    for (const [{ field, path }, { message, hint }] of refused) {
      skipped.push(
        diagnose(pair, { severity: 'warning', path, message: `${field} was not pulled: ${message}.`, hint }),
      );
    }
  }
  return { formatVersion: 1, pulled, skipped };
}

type ManifestPair = Pair & { readonly declared: Declared };

function isKeptManifest(pair: Pair): pair is ManifestPair {
  return pair.goal === 'keep' && 'source' in pair.declared;
}

function obstacleOf(
  { live, notChecked, declared }: Pair,
  lookalike: Undeclared | undefined,
): Pick<Diagnostic, 'message' | 'hint'> | undefined {
  if (live) {
    const detail = live.pending ?? notChecked;
    return detail === undefined ? undefined : { message: `Not checked: ${detail}` };
  }
  // It may simply not be applied yet, and removing its manifest could delete it in another environment.
  const [rename, remove] = declared.entries
    ? [
        'change its entry so that it gives that name',
        "take its entry out of the list, which drops the entry's other objects too",
      ]
    : ['change metadata.name', 'delete the manifest'];
  return {
    message: 'It is not live, and its manifest was left as it is.',
    hint: lookalike
      ? `It may have been renamed to ${lookalike.object.address}. To accept that, ${rename}.`
      : `Apply to create it, or ${remove}.`,
  };
}

function changesOf(pair: Pair): FieldChange[] {
  if (!pair.live || pair.live.pending || pair.live.unreadable) return [];
  // The changes of a replace include ignored fields, because a create would set them.
  return compare(pair)?.changes.filter(({ path }) => !isCovered(path, pair.declared.ignore)) ?? [];
}

function isAttached(kind: Kind, { path }: FieldChange): boolean {
  return path[0] === kind.files?.comparedAs;
}

/** Edits the object's own manifest and files. Resolves to the changes that could not be made, and why. */
async function takeChanges(
  vra: VraClient,
  { kind, declared, live, object }: ManifestPair,
  changes: readonly FieldChange[],
  editor: ProjectEditor,
): Promise<Map<FieldChange, VraformError>> {
  const inManifest = declared.entries ? [] : changes.filter((change) => !isAttached(kind, change));
  const refused = editor.amend(kind, declared, inManifest);
  for (const change of changes.filter((each) => isAttached(kind, each))) {
    try {
      const revision =
        live &&
        kind.files &&
        (await reading(kind, `read ${object.address}`, kind.files.revise(vra, declared, live, change.path)));
      if (revision) editor.rewrite(revision.file, revision.content);
    } catch (error) {
      if (!(error instanceof VraformError) || error.code !== 'refused') throw error;
      refused.set(change, error);
    }
  }
  return refused;
}
