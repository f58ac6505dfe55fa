import { strFromU8, strToU8, unzipSync, zipSync } from 'fflate';
import { parse, stringify } from 'yaml';
import { PATHS } from './raw.js';

export const CONTENTS = '/content-management-service/api/contents';
export const MACHINE = 'Infrastructure.CatalogItem.Machine.Virtual.vSphere';

/** A blueprint with one machine, `vm`. `more` is laid over its top level. */
export function blueprint(id, data = { cpu: 1 }, more = {}) {
  return stringify({ id, name: id, status: 'PUBLISHED', components: { vm: { type: MACHINE, data } }, ...more });
}

export function zipOf(files) {
  return zipSync(Object.fromEntries(Object.entries(files).map(([path, text]) => [path, strToU8(text)])));
}

export function filesIn(zip) {
  return Object.fromEntries(Object.entries(unzipSync(zip)).map(([path, bytes]) => [path, strFromU8(bytes)]));
}

/** The live item, parsed and with its secure values, or undefined. It goes through a package, as both releases can. */
export async function liveItem({ raw }, contentId) {
  const row = (await raw.list(CONTENTS)).find((each) => each.contentId === contentId);
  if (!row) return undefined;
  const path = `${PATHS.ContentPackage}/${await raw.post(PATHS.ContentPackage, { name: 'peek', contents: [row.id] })}`;
  const response = await raw.send('GET', `${path}?secureValueFormat=DECRYPT`, undefined, 'application/zip');
  const files = filesIn(new Uint8Array(await response.arrayBuffer()));
  await raw.delete(path);
  return parse(files[`${row.contentTypeId}/${contentId}.yaml`]);
}

/** What an architect does in the console: saves items, given as `{ '<type>/<id>.yaml': text }`. */
export async function saveInConsole({ raw }, files) {
  const metadata = stringify({ name: 'console', data: Object.keys(files).map((locator) => ({ locator })) });
  const result = await (await raw.upload(PATHS.ContentPackage, zipOf({ 'metadata.yaml': metadata, ...files }))).json();
  if ((result.operationStatus ?? result.contentImportStatus ?? 'FAILED') === 'FAILED') {
    throw new Error(JSON.stringify(result));
  }
}

/** The `contentId` of each member of a package record. */
export async function membersOf({ raw }, record) {
  return (await raw.list(`${PATHS.ContentPackage}/${record.id}/contents`)).map((row) => row.contentId).sort();
}
