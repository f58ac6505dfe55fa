import { VraformError } from '../../core/errors.js';
import type { Directory, Entry } from '../../engine/read/directory.js';
import { matcher, nameOf } from '../../engine/read/identity.js';
import type { Undeclared } from '../../engine/read/pairs.js';
import { readDirectory, referencedKinds } from '../../engine/read/references.js';
import { kinds } from '../../kinds/index.js';
import type { Kind, Live } from '../../kinds/kind.js';
import { isErrorAnswer } from '../../vra/errors.js';
import type { ProjectRun } from './project.js';

/** For `import`: the live objects of these kinds that no manifest declares, each read in full. */
export async function findUndeclared(
  run: ProjectRun,
  wanted: readonly Kind[],
): Promise<{ undeclared: Undeclared[]; directory: Directory }> {
  const found = await Promise.all(wanted.map((kind) => findOfKind(run, kind)));
  const undeclared = found.flatMap((each) => each.undeclared);
  const referenced = new Set(undeclared.flatMap(({ kind, live }) => referencedKinds(kinds, kind, live.spec)));
  // An import writes ids for the objects of a kind that it cannot list.
  const directory = await readDirectory(referenced, (kind) =>
    run.reader.referable(kind).catch((error) => (isErrorAnswer(error) ? [] : Promise.reject(error))),
  );
  // A new manifest must call a declared object by the name that it will have after the next apply.
  for (const entry of found.flatMap((each) => each.declared)) directory.add(entry);
  return { undeclared, directory };
}

/** It only asks which objects are declared, so no fault of a declared object can stop an import. */
async function findOfKind(
  { reader, objects, scope }: ProjectRun,
  kind: Kind,
): Promise<{ undeclared: Undeclared[]; declared: Entry[] }> {
  const manifests = objects.filter((each) => each.kind === kind.name);
  const isTargeted = (object: Pick<Live, 'name' | 'spec'>): boolean =>
    scope.targets?.matches(nameOf(kind, object)) ?? true;
  const lives = await reader.candidates(kind, manifests.filter(isTargeted), true);
  const match = matcher(
    kind,
    lives,
    objects.filter(({ previousNames }) => previousNames.length > 0),
  );
  const matches = manifests.map((manifest) => ({ manifest, ...match(manifest) }));
  const taken = new Set(matches.flatMap(({ candidates, replaced }) => [...candidates, ...replaced]));
  const reads = lives
    .filter((live) => !live.foreign && !live.implied && !taken.has(live) && isTargeted(live))
    .map(async (row): Promise<Undeclared> => {
      const claim = (await scope.otherEnvironments?.())?.nearestClaimOn(kind, row);
      const live = await reader.complete(kind, row).catch((error) => asUnreadable(row, error));
      return { kind, object: nameOf(kind, live), live, current: live.spec, owned: false, claim };
    });
  const declared = matches.flatMap(({ manifest, candidates: [live, twin] }) =>
    manifest.absent || twin ? [] : { ...nameOf(kind, manifest), spec: manifest.spec, id: live?.id },
  );
  return { undeclared: await Promise.all(reads), declared };
}

/** For a row whose read failed, or that has gone since it was listed. */
function asUnreadable(row: Live, error: unknown): Live {
  const concernsOnlyThisRow = error instanceof VraformError && (error.code === 'stale' || isErrorAnswer(error));
  if (!concernsOnlyThisRow) throw error;
  return { ...row, inexpressible: error.message, unreadable: error.message };
}
