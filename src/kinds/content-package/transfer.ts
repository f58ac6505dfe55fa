import { messageOf, VraformError } from '../../core/errors.js';
import type { Json } from '../../core/json.js';
import { nearestHint, normalText, quote } from '../../core/text.js';
import type { VraClient } from '../../vra/client.js';
import { hasStatus, isUnavailable, RequestError } from '../../vra/errors.js';
import { unzip } from './format/zip.js';
import { untilWhole } from './live/items.js';
import {
  contentIds,
  exportPackage,
  isForeign,
  listContents,
  listRecords,
  PACKAGES,
  packagePath,
  type SecureValueFormat,
} from './live/listings.js';
import { decodeResult, type ItemResult, refuseIfFailed, type TransferResult } from './write/upload.js';

export interface Exported {
  readonly bytes: Uint8Array;
  /** What the appliance's dry run said, where it has one. */
  readonly items: readonly ItemResult[];
}

export interface Prefixing {
  /** Put before the names of imported items. */
  readonly prefix?: string;
  /** Only names that are taken get the prefix. */
  readonly prefixOnlyConflicting?: boolean;
}

const CLEAN_UP_ATTEMPTS = 4;
const BUNDLES = '/advanced-designer-service/api/content/bundles';

export async function exportNamed(vra: VraClient, name: string, format: SecureValueFormat): Promise<Exported> {
  const records = (await listRecords(vra)).filter((record) => !isForeign(vra, record));
  const named = records.filter((record) => normalText(record.name) === normalText(name) || record.id === name);
  const [record] = named;
  if (!record) {
    const names = records.map((each) => each.name);
    throw new VraformError('usage', `There is no package named ${quote(name)}.`, { hint: nearestHint(name, names) });
  }
  if (named.length > 1) {
    const hint = `Give the id instead: ${named.map(({ id }) => id).join(' or ')}.`;
    throw new VraformError('usage', `${named.length} packages are named ${quote(name)}.`, { hint });
  }
  if (record.contents.length > 0) return validateAndExport(vra, record.id, format);
  throw new VraformError('refused', `The package ${quote(name)} has no members, so there is nothing to export.`);
}

/** Exports through a package that lasts only for this call. */
export async function exportItems(
  vra: VraClient,
  keys: readonly string[],
  format: SecureValueFormat,
): Promise<Exported> {
  const contents = contentIds(keys, await listContents(vra), 'usage');
  const name = `vraform-export-${crypto.randomUUID()}`;
  const find = async (): Promise<string | undefined> => (await listRecords(vra)).find((each) => each.name === name)?.id;
  let id: string | undefined;
  let mayExist = true;
  try {
    const record = { name, description: 'Temporary. Safe to delete.', contents: [...new Set(contents)] };
    id = await vra.create(PACKAGES, record).catch(async (error: unknown) => {
      mayExist = error instanceof RequestError && (error.outcome === 'lost' || error.outcome === 'running');
      if (!mayExist) throw error;
      await vra.pause(1);
      return (await find()) ?? Promise.reject(error);
    });
    id ??= await find();
    if (id === undefined)
      throw new VraformError('appliance', 'The appliance accepted a package that it does not list.');
    return await validateAndExport(vra, id, format);
  } finally {
    // A package that outlives its content makes the whole package list fail.
    if (mayExist) await removeTemporary(vra, name, async () => id ?? find());
  }
}

async function validateAndExport(vra: VraClient, id: string, format: SecureValueFormat): Promise<Exported> {
  // Only a client of the late releases is known to use this dry run.
  const answer = await vra.get<Json>(`${packagePath(id)}/validate`).catch((error: unknown) => {
    // From a validation, a 400 means that the content is bad, and not that the call is unavailable.
    if (hasStatus(error, 400) || !isUnavailable(error)) throw error;
  });
  const result = answer === undefined ? undefined : decodeResult(answer);
  if (result) refuseIfFailed(result, 'exported');
  return { bytes: await wholeZip(vra, () => exportPackage(vra, id, format)), items: result?.items ?? [] };
}

function wholeZip(vra: VraClient, download: () => Promise<Uint8Array>): Promise<Uint8Array> {
  return untilWhole(vra, 'the export', async () => {
    const bytes = await download();
    unzip(bytes, 'The answer');
    return bytes;
  });
}

async function removeTemporary(vra: VraClient, name: string, find: () => Promise<string | undefined>): Promise<void> {
  for (let attempt = 1; ; attempt++) {
    try {
      const id = await find();
      if (id !== undefined) await vra.delete(packagePath(id));
      return;
    } catch (error) {
      if (attempt < CLEAN_UP_ATTEMPTS) await vra.pause(attempt);
      else {
        const hint = 'Declare a ContentPackage of that name with `absent: true`, and apply it.';
        throw new VraformError('appliance', `The temporary package ${name} may be left: ${messageOf(error)}`, { hint });
      }
    }
  }
}

/** All of the tenant's XaaS content. The request is a PUT, but it only carries a filter. */
export function exportBundle(vra: VraClient): Promise<Uint8Array> {
  const json = { jsonAccepted: true, tenantId: vra.tenant, data: [] };
  const call = { method: 'PUT', path: `${BUNDLES}/filters`, json, accept: '*/*', readOnly: true } as const;
  return wholeZip(vra, async () => (await vra.send(call)).body);
}

export async function importBundle(vra: VraClient, file: Uint8Array, prefixing: Prefixing): Promise<TransferResult> {
  const { prefix, prefixOnlyConflicting = false } = prefixing;
  const form = { file, ...(prefix !== undefined && { prefix, prefixOnlyConflicting: String(prefixOnlyConflicting) }) };
  return decodeResult(await vra.json<Json>({ method: 'POST', path: BUNDLES, form }));
}
