import { apiPath, type VraClient } from '../../vra/client.js';
import { hasStatus } from '../../vra/errors.js';
import { parseJson } from '../../vra/responses.js';
import type { Live } from '../kind.js';
import { API, type ContentRow, forgetContents, isForeign, keyOf, listContents, withDependencies } from './contents.js';
import type { Spec } from './schema.js';

export const PACKAGES = `${API}/packages`;

export interface PackageRecord {
  id: string;
  name: string;
  description?: string | null;
  /** The `id` of each member. */
  contents: string[];
  tenantId?: string | null;
  subTenantId?: string | null;
  lastUpdated?: string;
}

export type LivePackage = Live<Spec, PackageRecord>;
export type SecureValueFormat = 'BLANKOUT' | 'ENCRYPT' | 'DECRYPT';

export function packagePath(id: string): string {
  return PACKAGES + apiPath`/${id}`;
}

export async function listRecords(vra: VraClient, $filter?: string): Promise<PackageRecord[]> {
  const rows = await vra.list<PackageRecord>(PACKAGES, { query: { $filter } });
  return Promise.all(rows.map((row) => withMembers(vra, row)));
}

export async function listPackages(vra: VraClient, filter?: string): Promise<LivePackage[]> {
  const [records] = await Promise.all([listRecords(vra, filter), listContents(vra)]);
  return decode(vra, records);
}

export async function readPackage(vra: VraClient, id: string): Promise<LivePackage | undefined> {
  const response = await vra.send({ method: 'GET', path: packagePath(id) }).catch((error: unknown) => {
    if (!hasStatus(error, 404)) throw error;
  });
  if (!response) return undefined;
  const raw = response.body.length > 0 ? parseJson<PackageRecord | null>(response) : null;
  // A missing package may read as an empty answer, but so may an answer that was cut short.
  const record = raw?.id ? await withMembers(vra, raw) : (await listRecords(vra)).find((each) => each.id === id);
  return record && (await decode(vra, [record]))[0];
}

export async function exportPackage(vra: VraClient, id: string, secureValueFormat: SecureValueFormat): Promise<Buffer> {
  const query = { secureValueFormat };
  return (await vra.send({ method: 'GET', path: packagePath(id), query, accept: 'application/zip' })).body;
}

async function withMembers(vra: VraClient, record: PackageRecord): Promise<PackageRecord> {
  if (Array.isArray(record.contents)) return record;
  const members = await vra.list<ContentRow>(`${packagePath(record.id)}/contents`);
  return { ...record, contents: members.map(({ id }) => id) };
}

async function decode(vra: VraClient, records: readonly PackageRecord[]): Promise<LivePackage[]> {
  const listed = await listContents(vra);
  // A member may be newer than the listing.
  const isOutdated = records.some((raw) => !isForeign(vra, raw) && raw.contents.some((id) => !listed.byId.has(id)));
  if (isOutdated) forgetContents(vra);
  const current = isOutdated ? await listContents(vra) : listed;
  const { byId } = current;
  return records.map((raw) => {
    const unseen = raw.contents.find((id) => !byId.has(id));
    const contents = raw.contents.flatMap((id) => byId.get(id) ?? []).map(keyOf);
    // An edit of a blueprint leaves the record's own time as it is.
    const times = [raw, ...withDependencies(current, raw.contents)].flatMap((each) => each.lastUpdated ?? []);
    return {
      id: raw.id,
      name: raw.name,
      spec: { description: raw.description ?? undefined, contents },
      raw,
      modifiedAt: times.sort().at(-1),
      foreign: isForeign(vra, raw),
      inexpressible: unseen && `its member ${unseen} is deleted, or of a type that this user has no role to see`,
    };
  });
}
