import pLimit from 'p-limit';
import { VraformError } from '../core/errors.js';
import { MASK } from '../core/redactor.js';
import type { SnapshotResult } from '../core/results.js';
import { someOf } from '../core/text.js';
import { kindNamed } from '../engine/read/identity.js';
import type { Reader } from '../engine/read/reader.js';
import { kinds } from '../kinds/index.js';
import type { Kind, Live } from '../kinds/kind.js';
import type { Asking } from '../kinds/look-ups/asking.js';
import { LOOK_UPS } from '../kinds/look-ups/index.js';
import { SecretFilter } from '../recording/secrets/filter.js';
import { encodeSnapshot } from '../recording/snapshot/format.js';
import { Recorder } from '../recording/snapshot/recorder.js';
import { noneIfMissing } from '../vra/errors.js';
import type { RunOptions } from './options.js';
import { reportPlacement } from './placement.js';
import { planProject } from './plan.js';
import { interruptible } from './run/appliance.js';
import { writeOutput } from './run/output-file.js';
import { type ProjectRun, withProject } from './run/project.js';
import { lackingSecretInputs, secretsAtHand } from './run/secrets.js';

/** Enough to keep every connection busy. Ten thousand at once would only fill the memory. */
const AT_ONCE = 200;

/** Saves the appliance's answers to all that a later plan could ask. It only reads. */
export function takeSnapshot(file: string, options: RunOptions): Promise<SnapshotResult> {
  const takenAt = new Date().toISOString();
  const work = async (run: ProjectRun): Promise<SnapshotResult> => {
    const vra = run.reader.vra as Recorder;
    const found = await interruptible(Promise.race([vra.brokenOff, askEverything(run, options)]), options.signal);
    for (const secret of secretsAtHand(run.objects, run.settings.root, options)) vra.redactor.addForFiles(secret);
    const filter = new SecretFilter(vra.redactor);
    const { url, tenant, username } = vra;
    const lacking = lackingSecretInputs(run.objects, run.settings.root, options).map(({ name }) => name);
    const answers = vra.answersThrough(filter, lacking.length > 0);
    const bytes = encodeSnapshot({ url, tenant, username, takenAt, answers });
    writeOutput(file, bytes);
    if (lacking.length > 0) {
      const message = `The secretInputs of ${someOf(lacking)} cannot be read here, so the snapshot masks the custom inputs and properties of every deployment. A plan from it does not check them.`;
      run.warn({ severity: 'warning', message, hint: 'Give this command the same secretInputs as apply.' });
    }
    if (filter.maskedAName) {
      const message = `The password is part of a name, which the snapshot holds with ${MASK} in its place. A plan from it takes that for another object.`;
      run.warn({ severity: 'warning', message, hint: 'Change the password.' });
    }
    const environment = run.settings.environment?.name;
    const tallies = found.map((each) => ({ ...each, unread: each.unread && filter.error(each.unread) }));
    return { formatVersion: 1, url, tenant, environment, takenAt, file, bytes: bytes.length, kinds: tallies };
  };
  return withProject(options, work, { allowEmpty: true, Client: Recorder });
}

async function askEverything(run: ProjectRun, options: RunOptions): Promise<SnapshotResult['kinds']> {
  const { reader } = run;
  const wholeObjects = new Map(
    kinds.map((kind) => [kind, each(reader.list(kind), (row) => reader.complete(kind, row))]),
  );
  const livesOf = async (name: string): Promise<Live[]> =>
    ((await wholeObjects.get(kindNamed(kinds, name))) ?? []).filter(({ foreign }) => !foreign);
  const asking: Asking = { vra: reader.vra, livesOf, each };
  await each(
    [
      ...kinds.map((kind) => async () => askAboutKind(reader, kind, await livesOf(kind.name))),
      ...LOOK_UPS.map((lookUp) => () => lookUp(asking)),
      () => reportPlacement(reader),
      // The project may name what nothing live does, such as a user outside the directory's listing.
      () => planProject(run, options),
    ],
    (ask): Promise<unknown> => ask(),
  );
  return tally(reader);
}

/** All that a plan or an import reads about live objects. It is found by calling the kind's hooks, as they would. */
async function askAboutKind(reader: Reader, kind: Kind, lives: readonly Live[]): Promise<void> {
  const { vra } = reader;
  const { api, columns, comparison, dependencies, manifest, preflight, takesAway } = kind;
  const ofKind = [() => reader.referable(kind), () => dependencies?.liveTexts?.(vra)];
  const ofObject: readonly ((live: Live) => unknown)[] = [
    ({ name, spec }) => api.find?.(vra, name, spec),
    ({ spec, raw }) => columns?.(spec, raw, vra),
    (live) => manifest?.describe?.(vra, live),
    (live) => !live.inexpressible && comparison?.observe?.(vra, live, live),
    (live) => preflight?.(vra, { action: 'delete', live, isChanging: () => false }),
    (live) => takesAway?.(vra, { action: 'delete', name: live.name, changes: [], live, before: live.spec }),
  ];
  await Promise.all([each(ofKind, (ask): unknown => ask()), each(ofObject, (ask) => each(lives, ask))]);
}

/** A refusal is an answer too, and the recorder has kept it. Any other error is a bug. */
const each: Asking['each'] = async (items, ask) => {
  const unlessRefused = (error: unknown): [] => {
    if (error instanceof VraformError) return [];
    throw error;
  };
  const limit = pLimit(AT_ONCE);
  const attempts = [...(await Promise.resolve(items).catch(unlessRefused))].map((item) =>
    limit(async () => [await ask(item)]).catch(unlessRefused),
  );
  return (await Promise.all(attempts)).flat();
};

/** Throws if no kind could be read, since such a snapshot must not replace a good one. */
async function tally(reader: Reader): Promise<SnapshotResult['kinds']> {
  const listings = await Promise.allSettled(kinds.map((kind) => reader.list(kind).catch(noneIfMissing)));
  const [first] = listings;
  if (first?.status === 'rejected' && listings.every(({ status }) => status === 'rejected')) throw first.reason;
  return listings.map((listing, index) => {
    const kind = kinds[index]?.name ?? '';
    if (listing.status === 'fulfilled')
      return { kind, objects: listing.value.filter(({ foreign }) => !foreign).length };
    const { message, hint } = listing.reason as VraformError;
    return { kind, unread: message, hint };
  });
}
