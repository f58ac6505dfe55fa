import { mkdirSync } from 'node:fs';
import { posix } from 'node:path';
import { type Diagnostic, isError, messageOf, VraformError } from '../core/errors.js';
import { compareText, groupBy } from '../core/json.js';
import type { Declared } from '../core/project.js';
import { MASK } from '../core/redactor.js';
import type { Adoption, ImportResult } from '../core/results.js';
import { pluralName } from '../core/text.js';
import { compare } from '../engine/plan/compare.js';
import type { Directory } from '../engine/read/directory.js';
import { describeEnvironment } from '../engine/read/environments.js';
import { ambiguity, kindNamed } from '../engine/read/identity.js';
import { observe, reading } from '../engine/read/observe.js';
import type { Undeclared } from '../engine/read/pairs.js';
import { adoptAllDeployments } from '../kinds/deployment/adoption/claims.js';
import { kinds, OPTIONAL_KINDS } from '../kinds/index.js';
import { type Kind, sameIdentity } from '../kinds/kind.js';
import { type Composed, composeManifest, type Placement } from '../manifest/edit/compose.js';
import { distinctStem, stemOf } from '../manifest/edit/file-names.js';
import { isTaken, SCHEMA_FOLDER } from '../manifest/edit/writing.js';
import { withFile } from '../manifest/files.js';
import { checkTogether } from '../manifest/load/cross-checks.js';
import { folderForNewManifests } from '../manifest/load/discover.js';
import type { VraClient } from '../vra/client.js';
import { hasStatus, isErrorAnswer, isMissingKind } from '../vra/errors.js';
import type { DriftOptions } from './options.js';
import { findUndeclared } from './run/adoptable.js';
import { interruptible } from './run/appliance.js';
import { type ProjectRun, withProject } from './run/project.js';
import { saveFiles } from './run/save.js';
import { snapshotNoteOf } from './run/snapshot-file.js';
import { checkTargets } from './run/targets.js';

interface ImportOptions extends DriftOptions {
  /** Also writes manifests that adopt the deployments which vraform did not request. */
  readonly adopt?: boolean;
}

type Draft = Composed & { readonly extra: Undeclared; readonly path: string; readonly leftOut: readonly string[] };

/** Writes a manifest for each live object that has none. It only reads the appliance, and never overwrites a file. */
export function importObjects(options: ImportOptions): Promise<ImportResult> {
  const { dir = '.' } = options;
  withFile('write', dir, () => mkdirSync(dir, { recursive: true }));
  const work = async (run: ProjectRun): Promise<ImportResult> => {
    if (options.adopt) adoptAllDeployments(run.reader.vra);
    const skipped: Diagnostic[] = [];
    const drafts = await interruptible(draftAll(run, skipped), options.signal);
    await saveFiles(run, options, (changes) => {
      for (const [file, content] of drafts.flatMap(({ files }) => [...files])) changes.create(file, content);
    });
    const imported = drafts.map(({ extra, path, declared, leftOut }): Adoption => {
      const secrets = Object.values(declared.secrets).flatMap(({ fromEnv }) => fromEnv ?? []);
      return { ...extra.object, file: path, secrets, ...(leftOut.length > 0 && { leftOut }) };
    });
    return { formatVersion: 1, snapshot: snapshotNoteOf(run.reader.vra), imported, skipped };
  };
  return withProject(options, work, { allowEmpty: true });
}

async function draftAll(run: ProjectRun, skipped: Diagnostic[]): Promise<Draft[]> {
  const { undeclared, directory } = await findUndeclared(run, await readableKinds(run, skipped));
  undeclared.sort((a, b) => compareText(a.object.address, b.object.address));
  checkTargets(
    run,
    undeclared.map((extra) => extra.object),
  ).forEach(run.warn);
  const skip = ({ object }: Undeclared, reason: string, hint?: string): [] => {
    skipped.push({
      severity: 'warning',
      address: object.address,
      message: `Not imported: ${reason.replace(/\.?$/, '.')}`,
      hint,
    });
    return [];
  };
  const byName = groupBy(undeclared, ({ object }) => `${object.kind}/${object.name}`);
  const expressible = undeclared.flatMap((extra) => {
    const { kind, object, live } = extra;
    const twins =
      byName.get(`${kind.name}/${object.name}`)?.filter((other) => sameIdentity(kind, live.spec, other.live.spec)) ??
      [];
    if (live.inexpressible) return skip(extra, live.inexpressible);
    if (extra.claim?.place === 'here')
      return skip(extra, `${describeEnvironment(extra.claim.environment)} declares it`);
    if (twins.length < 2) return [extra];
    const { message, hint } = ambiguity(twins.map((twin) => twin.live));
    return twins[0] === extra ? skip(extra, message, hint) : [];
  });
  const placements = await place(run, expressible);
  const attempts = await Promise.all(
    [...placements].map(([extra, placement]) =>
      draft(run, directory, extra, placement).catch((error: unknown) => {
        const isTheObjects = isErrorAnswer(error) || (error instanceof VraformError && error.code === 'invalid');
        if (!isTheObjects) throw error;
        return { extra, reason: error.message };
      }),
    ),
  );
  const drafts = attempts.flatMap((attempt) => ('reason' in attempt ? skip(attempt.extra, attempt.reason) : [attempt]));
  const conflicts = await conflictsOf(
    run,
    drafts.map(({ declared }) => declared),
  );
  return drafts.flatMap((each) => {
    const conflict = conflicts.get(each.declared);
    return conflict ? skip(each.extra, conflict.message, conflict.hint) : [each];
  });
}

/** The new manifests that clash with others, in any environment that will have them. */
async function conflictsOf(
  run: ProjectRun,
  drafts: readonly Declared[],
): Promise<Map<Declared, Pick<Diagnostic, 'message' | 'hint'>>> {
  const conflicts = new Map<Declared, Pick<Diagnostic, 'message' | 'hint'>>();
  const byName = groupBy(drafts, ({ kind, name }) => `${kind}/${name}`);
  for (const { objects } of [run, ...(run.settings.environment ? [] : await run.others())]) {
    for (const [declared, finding] of checkTogether(kinds, [...objects, ...drafts]))
      if (isError(finding)) conflicts.set(declared, finding);
    // checkTogether blames the manifest that has the previous name. Here it is the new manifest that must give way.
    for (const { kind, spec, previousNames, locate } of objects) {
      for (const draft of previousNames.flatMap((name) => byName.get(`${kind}/${name}`) ?? [])) {
        if (!sameIdentity(kindNamed(kinds, kind), spec, draft.spec)) continue;
        const message = `its name is among the previousNames at ${locate().file}:${locate().line}`;
        conflicts.set(draft, {
          message,
          hint: 'If that rename is done, take the name out of previousNames and import again.',
        });
      }
    }
  }
  return conflicts;
}

/** Few users have every role, so a kind that cannot be listed is skipped with a warning, unless --target names it. */
async function readableKinds({ reader, scope: { targets } }: ProjectRun, skipped: Diagnostic[]): Promise<Kind[]> {
  const wanted = kinds.filter((kind) => targets?.reaches(kind.name) ?? true);
  const refusals = await Promise.all(
    wanted.map((kind) =>
      reader.list(kind).then(
        () => undefined,
        (error: unknown) => {
          const concernsOnlyThisKind = isErrorAnswer(error) || OPTIONAL_KINDS.includes(kind.name);
          if (!concernsOnlyThisKind || targets?.patterns.some((pattern) => pattern.startsWith(`${kind.name}/`)))
            throw error;
          return error;
        },
      ),
    ),
  );
  if (refusals.every(Boolean)) throw refusals[0];
  for (const [index, kind] of wanted.entries()) {
    const error = refusals[index];
    if (error) skipped.push({ severity: 'warning', address: `${kind.name}/*`, ...whyUnlisted(kind, error) });
  }
  return wanted.filter((_, index) => !refusals[index]);
}

function whyUnlisted({ api }: Kind, error: unknown): Pick<Diagnostic, 'message' | 'hint'> {
  if (isMissingKind(error))
    return { message: `Not imported: this appliance does not have this kind. ${error.original.message}` };
  if (hasStatus(error, 403)) return { message: `Not imported: listing them takes the ${api.role} role.` };
  if (!hasStatus(error, 404, 405, 501))
    return { message: `Not imported: ${messageOf(error)}`, hint: 'Import again once that is put right.' };
  return {
    message: `Not imported: this appliance does not have this kind (HTTP ${error.status}).`,
    hint: 'If its release should have it, `vraform doctor` checks whether the service is registered.',
  };
}

async function place({ settings }: ProjectRun, undeclared: readonly Undeclared[]): Promise<Map<Undeclared, Placement>> {
  const { root, environment, environments } = settings;
  const base = await folderForNewManifests(settings, 'kinds/name.yaml');
  const schemaPath = `${SCHEMA_FOLDER}/manifest.json`;
  const shared = {
    // What is live in one environment must not be created in the others until someone decides so.
    environments: environment && environments.length > 1 ? [environment.name] : undefined,
    schemaPath: isTaken(root, schemaPath) ? schemaPath : undefined,
  };
  const placement = ({ kind }: Undeclared, stem: string, label: string): Placement => ({
    ...shared,
    label,
    path: posix.join(base, pluralName(kind.name), `${stem}.yaml`),
    filesFolder: posix.join(base, kind.files?.importTo ?? '', stem),
  });
  const isFree = ({ kind }: Undeclared, { path, filesFolder }: Placement): boolean =>
    !isTaken(root, path) && !(kind.files && isTaken(root, filesFolder));
  const rivals = groupBy(undeclared, ({ object }) => `${object.kind}/${stemOf(object.name)}`);
  return new Map(
    undeclared.map((extra) => {
      const { kind, name, address } = extra.object;
      const stem = stemOf(name);
      const long = distinctStem(stem, address);
      // A variable's name keeps only ASCII letters and digits, so other stems need the digest to differ.
      let chosen = placement(extra, stem, /^[a-z\d-]+$/.test(stem) ? stem : long);
      if (rivals.get(`${kind}/${stem}`)?.length !== 1 || !isFree(extra, chosen)) chosen = placement(extra, long, long);
      for (let copy = 2; !isFree(extra, chosen); copy++)
        chosen = placement(extra, `${long}-${copy}`, `${long}-${copy}`);
      return [extra, chosen];
    }),
  );
}

/** The plan after an import must be empty, so each manifest is read back and compared as a plan would. */
async function draft(
  { reader: { vra } }: ProjectRun,
  directory: Directory,
  extra: Undeclared,
  placement: Placement,
): Promise<Draft> {
  const { kind, object, live } = extra;
  const describing = Promise.resolve(kind.manifest?.describe?.(vra, live));
  const description = (await reading(kind, `read ${object.address}`, describing)) ?? { spec: live.spec };
  const spec = directory.withNames(kind, description.spec);
  const composed = composeManifest(kind, live.name, { ...description, spec }, placement);
  const { declared } = composed;
  const { current = {}, notChecked } = await observe(vra, kind, declared, live);
  const named = directory.withNames(kind, current, declared.spec);
  const difference = compare({ kind, object, declared, goal: 'keep', live, current: named, notChecked });
  if (difference)
    throw new VraformError('invalid', `a manifest cannot express its ${difference.changes[0]?.field ?? 'name'}`);
  const leftOut = [...(await settingsLeftOut(vra, extra)), ...(description.leftOut ?? [])];
  if (vra.asOf !== undefined && [...composed.files].some(([, content]) => Buffer.from(content).includes(MASK)))
    leftOut.push(`the secrets that stand as ${MASK} in its files, so write them in before you apply it`);
  return { ...composed, extra, path: placement.path, leftOut };
}

/** What a manifest cannot hold is what would be missing if the object were deleted and made again from it. */
async function settingsLeftOut(vra: VraClient, { kind, live }: Undeclared): Promise<string[]> {
  try {
    const losses = await kind.takesAway?.(vra, {
      action: 'delete',
      name: live.name,
      changes: [],
      live,
      before: live.spec,
    });
    return (losses ?? []).flatMap(({ what, notInManifest }) => (notInManifest ? what : []));
  } catch (error) {
    if (!isErrorAnswer(error)) throw error;
    return [`any settings that only the console can make, which could not be read (${error.message})`];
  }
}
