import { isError, messageOf, VraformError } from '../../../core/errors.js';
import { own, sameJson } from '../../../core/json.js';
import { count, someOf } from '../../../core/text.js';
import type { VraClient } from '../../../vra/client.js';
import { RequestError } from '../../../vra/errors.js';
import type { Write, Written } from '../../kind.js';
import { touches } from '../../wire.js';
import { reconcile } from '../compare/equivalence.js';
import { leewayFor, membersOf, observe } from '../compare/observe.js';
import { BLUEPRINT, typeOf } from '../format/item.js';
import { readItems } from '../live/items.js';
import {
  type Contents,
  contentIds,
  contentsFor,
  forgetContents,
  type LivePackage,
  PACKAGES,
  packagePath,
} from '../live/listings.js';
import type { Spec } from '../schema.js';
import { missingGroups } from './preflight.js';
import {
  failuresOf,
  importUpload,
  refuseIfFailed,
  type Upload,
  type UploadItem,
  uploadFor,
  validateUpload,
  withValues,
} from './upload.js';

export async function create(vra: VraClient, write: Write<Spec>): Promise<Written> {
  await withItemsLocked(vra, write, async () => importChanges(vra, await stillToCreate(vra, write)));
  const contents = contentIds(write.spec.contents ?? [], await contentsFor(vra, write), 'appliance');
  return { id: await vra.create(PACKAGES, { name: write.name, description: write.spec.description ?? '', contents }) };
}

export async function update(vra: VraClient, live: LivePackage, write: Write<Spec>): Promise<Written> {
  await withItemsLocked(vra, write, () => importChanges(vra, write));
  const contents = contentIds(write.spec.contents ?? [], await contentsFor(vra, write), 'appliance');
  // The import may have changed which items the record takes in as dependencies.
  const members = membersOf(await contentsFor(vra, write), live.raw.contents, write);
  const keepsMembers = sameJson(members.sort(), [...(write.spec.contents ?? [])].sort());
  const edited = touches(write.changes, 'description');
  if (keepsMembers && !edited && !touches(write.changes, 'contents') && live.name === write.name) return {};

  // No call is known that updates a record. Deleting first means that a run cut short leaves no two packages of one name.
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
  const contents = await contentsFor(vra, write);
  const upload = await withLiveValues(vra, write, uploadFor(write, contents), contents);
  if (upload.items.length === 0) return;
  const missing = (await missingGroups(vra, upload, contents)).find(isError);
  if (missing) throw new VraformError('refused', missing.message, { hint: missing.hint });
  // An import has no rollback, and the plan could not validate what depends on its earlier steps.
  refuseIfFailed(await validateUpload(vra, upload), 'imported');
  write.progress(`Importing ${count(upload.items.length, 'item')}`);
  const failures = failuresOf(await importUpload(vra, upload));
  if (failures.length === 0) return;
  throw new VraformError('appliance', `The import failed: ${failures.join('; ')}`, {
    hint: 'An import has no rollback, so other items may have been applied. Plan again to see what is left.',
  });
}

/** An import replaces an item whole, so what is ignored or belongs to this appliance goes back in as it is live. */
async function withLiveValues(vra: VraClient, write: Write<Spec>, upload: Upload, contents: Contents): Promise<Upload> {
  const mayKeep = ({ key, text }: UploadItem): boolean =>
    leewayFor(key, write, contents).ignored.length > 0 || (typeOf(key) === BLUEPRINT && text.includes('label'));
  const rows = upload.items.filter(mayKeep).flatMap(({ key }) => contents.byKey.get(key) ?? []);
  const live = (await readItems(vra, rows)).items;
  const items = upload.items.map((item) => {
    const exported = live.get(item.key)?.body;
    return exported
      ? withValues(item, reconcile(item.key, item.body, exported, leewayFor(item.key, write, contents)).kept)
      : item;
  });
  return { ...upload, items };
}

/** Packages that share an item take turns, because two imports of one item at once could collide. */
async function withItemsLocked(vra: VraClient, write: Write<Spec>, work: () => Promise<void>): Promise<void> {
  const locks = await vra.cache.read('content/locks', 'any', async () => new Map<string, Promise<void>>());
  const keys = write.changes.flatMap(({ path: [field, key] }) => (field === 'items' && key ? [key] : []));
  const turn = Promise.allSettled(keys.map((key) => locks.get(key))).then(work);
  for (const key of keys) locks.set(key, turn);
  await turn;
}
