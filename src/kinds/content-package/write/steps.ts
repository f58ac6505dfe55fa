import { messageOf, VraformError } from '../../../core/errors.js';
import { own, sameJson } from '../../../core/json.js';
import { count, someOf } from '../../../core/text.js';
import type { VraClient } from '../../../vra/client.js';
import { RequestError } from '../../../vra/errors.js';
import type { Write, Written } from '../../kind.js';
import { touches } from '../../wire.js';
import { membersOf, observe } from '../compare/observe.js';
import { contentIds, forgetContents, type LivePackage, listContents, PACKAGES, packagePath } from '../live/listings.js';
import { attachmentOf, type Spec } from '../schema.js';
import { failuresOf, importUpload, refuseIfFailed, uploadFor, validateUpload } from './upload.js';

export async function create(vra: VraClient, write: Write<Spec>): Promise<Written> {
  await withItemsLocked(vra, write, async () => importChanges(vra, await stillToCreate(vra, write)));
  const contents = contentIds(write.spec.contents ?? [], await listContents(vra), 'appliance');
  return { id: await vra.create(PACKAGES, { name: write.name, description: write.spec.description ?? '', contents }) };
}

export async function update(vra: VraClient, live: LivePackage, write: Write<Spec>): Promise<Written> {
  await withItemsLocked(vra, write, () => importChanges(vra, write));
  const contents = contentIds(write.spec.contents ?? [], await listContents(vra), 'appliance');
  // The import may have changed which items the record takes in as dependencies.
  const members = membersOf(await listContents(vra), live.raw.contents, Object.keys(attachmentOf(write).texts));
  const keepsMembers = sameJson(members.sort(), [...(write.spec.contents ?? [])].sort());
  const edited = touches(write.changes, 'description');
  if (keepsMembers && !edited && !touches(write.changes, 'contents') && live.name === write.name) return {};

  // No call is known that updates a record. Deleting first means that a run cut short leaves no twin.
  const { id, lastUpdated, createdDate, version, ...kept } = live.raw as typeof live.raw & Record<string, unknown>;
  const description = edited ? (write.spec.description ?? '') : kept.description;
  await vra.delete(packagePath(id));
  try {
    return { id: await vra.create(PACKAGES, { ...kept, name: write.name, description, contents }) };
  } catch (error) {
    if (!(error instanceof RequestError) || error.outcome !== 'refused' || error.status === 409) throw error;
    const fate = await vra.create(PACKAGES, kept).then(
      () => 'The old record was put back.',
      (failure: unknown) => `The old record could not be put back (${messageOf(failure)}). The next apply creates it.`,
    );
    throw new RequestError(`${error.message}\n${fate}`, error);
  }
}

/** The engine re-reads before an update only. A create may overwrite content as well, so it looks for itself. */
async function stillToCreate(vra: VraClient, write: Write<Spec>): Promise<Write<Spec>> {
  forgetContents(vra);
  const found = (await observe(vra, write, undefined)).spec?.items;
  const foundAt = ([field, key = '']: readonly string[]): string | undefined =>
    field === 'items' ? own(found, key) : undefined;
  const changes = write.changes.filter(({ path, after }) => foundAt(path) === undefined || foundAt(path) !== after);
  const edited = changes.filter(({ path, before }) => foundAt(path) !== undefined && foundAt(path) !== before);
  if (edited.length === 0) return { ...write, changes };
  const keys = someOf(edited.map(({ path }) => path[1] ?? ''));
  throw new VraformError('stale', `It was left alone, because ${keys} changed after the plan was made.`, {
    hint: 'Plan again to see where things stand.',
  });
}

async function importChanges(vra: VraClient, write: Write<Spec>): Promise<void> {
  const upload = uploadFor(write, await listContents(vra));
  if (upload.items.length === 0) return;
  // An import has no rollback, and the plan could not validate what depends on its earlier steps.
  refuseIfFailed(await validateUpload(vra, upload), 'imported');
  write.progress(`Importing ${count(upload.items.length, 'item')}`);
  const failures = failuresOf(await importUpload(vra, upload));
  if (failures.length === 0) return;
  throw new VraformError('appliance', `The import failed: ${failures.join('; ')}`, {
    hint: 'An import has no rollback, so other items may have been applied. Plan again to see what is left.',
  });
}

/** Packages that share an item take turns, because two imports of one item at once could collide. */
async function withItemsLocked(vra: VraClient, write: Write<Spec>, work: () => Promise<void>): Promise<void> {
  const locks = await vra.cache.read('content/locks', 'any', async () => new Map<string, Promise<void>>());
  const keys = write.changes.flatMap(({ path: [field, key] }) => (field === 'items' && key ? [key] : []));
  const turn = Promise.allSettled(keys.map((key) => locks.get(key))).then(work);
  for (const key of keys) locks.set(key, turn);
  await turn;
}
