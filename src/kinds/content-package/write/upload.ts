import { stringify } from 'yaml';
import { VraformError } from '../../../core/errors.js';
import { isRecord, type Json } from '../../../core/json.js';
import type { FieldChange } from '../../../core/plan.js';
import { editYaml } from '../../../core/yaml-edit.js';
import { releaseOf } from '../../../vra/about.js';
import type { VraClient } from '../../../vra/client.js';
import { RequestError, TRACE_HINT } from '../../../vra/errors.js';
import type { Wanted } from '../../kind.js';
import { canonicalText, type Reconciled } from '../compare/equivalence.js';
import { contentKey, dig, fileNames, idOf, parseContent, typeOf } from '../format/item.js';
import { secretsIn } from '../format/secure-values.js';
import { zip } from '../format/zip.js';
import { type Contents, forgetContents, isBuiltIn, listContents, PACKAGES, typeSpellings } from '../live/listings.js';
import { type Attachment, attachmentOf, type Spec } from '../schema.js';
import { resourceKeys, resourceTypesIn } from '../source/dependencies.js';
import type { Item } from '../source/read.js';

export type UploadItem = Pick<Item, 'key' | 'text' | 'dependencies'> & { readonly body: Json };

export interface Upload extends Pick<Attachment, 'onConflict' | 'productVersion'> {
  readonly name: string;
  readonly items: readonly UploadItem[];
}

export type Status = 'success' | 'warning' | 'failed';

export type ItemResult = {
  readonly name: string;
  /** `<type>/<contentId>`. */
  readonly content: string;
  readonly status: Status;
  readonly message: string;
};

/** The appliance's verdict on a validation, an import or the dry run of an export. */
export interface TransferResult {
  readonly status: Status;
  readonly items: readonly ItemResult[];
}

/** Shorter ones would blank out ordinary words and numbers in messages. */
const SHORTEST_REDACTED = 4;

/** The items that a step imports: those that differ, and new members that `ignore` keeps out of the comparison. */
export function uploadFor(step: Wanted<Spec> & { readonly changes: readonly FieldChange[] }, live: Contents): Upload {
  const { texts, dependencies, onConflict, productVersion } = attachmentOf(step);
  const changed = (field: string): Set<string | undefined> =>
    new Set(step.changes.filter(({ path, after }) => path[0] === field && after).map(({ path }) => path[1]));
  const [differing, joining] = [changed('items'), changed('contents')];
  const items = Object.entries(texts).flatMap(([key, text]): UploadItem[] => {
    const row = live.byKey.get(key);
    const isDue = row ? differing.has(key) && !isBuiltIn(row) : differing.has(key) || joining.has(key);
    if (!isDue) return [];
    const { body } = parseContent(text);
    if (differing.has(key) && canonicalText(key, body) !== step.spec.items?.[key]) {
      const hint = 'A plan cannot be edited. Change the files and plan again.';
      throw new VraformError('invalid', `The plan's file for ${key} is not what its diff shows.`, { hint });
    }
    const localIds = resourceTypesIn(body).flatMap(({ id, at }): Reconciled['kept'] => {
      const local = resourceKeys({ id }).flatMap((each) => live.byKey.get(each) ?? [])[0]?.contentId ?? id;
      return local === id ? [] : [[[...at, 'id'], { id: local }]];
    });
    return [withValues({ key, text, body, dependencies: dependencies[key] ?? [] }, localIds)];
  });
  return { name: step.name, onConflict, productVersion, items };
}

/** The item with other values at some paths. The rest of its text stays as typed, unless anchors are in the way. */
export function withValues(item: UploadItem, values: Reconciled['kept']): UploadItem {
  const edit = (text: string, [path, value]: Reconciled['kept'][number]): string =>
    editYaml(text, path, value) ?? edit(JSON.stringify(parseContent(text).body), [path, value]);
  const text = values.reduce(edit, item.text);
  return text === item.text ? item : { ...item, text, body: parseContent(text).body };
}

/** The appliance's dry run of an import. */
export function validateUpload(vra: VraClient, upload: Upload): Promise<TransferResult> {
  return send(vra, upload, true);
}

export async function importUpload(vra: VraClient, upload: Upload): Promise<TransferResult> {
  try {
    return await send(vra, upload, false);
  } finally {
    // Even a failed import may have applied a part.
    forgetContents(vra);
  }
}

async function send(vra: VraClient, upload: Upload, dryRun: boolean): Promise<TransferResult> {
  for (const { text } of upload.items.flatMap(({ body }) => secretsIn(body))) {
    if (text.length >= SHORTEST_REDACTED) vra.redactor.add(text);
  }
  const answer = await vra.json<Json>({
    method: 'POST',
    path: dryRun ? `${PACKAGES}/validate` : PACKAGES,
    query: { resolutionMode: upload.onConflict.toUpperCase() },
    form: { file: await pack(vra, upload) },
    readOnly: dryRun,
  });
  return decodeResult(answer);
}

async function pack(vra: VraClient, { name, items, productVersion }: Upload): Promise<Uint8Array> {
  const keys = items.map(({ key }) => key);
  const [{ byKey }, version, spellings] = await Promise.all([
    listContents(vra),
    productVersion ?? releaseOf(vra).then((release) => release.productVersion),
    keys.some((key) => key.startsWith('xaas-')) ? typeSpellings(vra) : undefined,
  ]);
  const folderOf = (key: string): string | undefined => byKey.get(key)?.contentTypeId ?? spellings?.get(typeOf(key));
  const locators = new Map(
    [...fileNames(keys)].map(([key, file]) => [key, `${folderOf(key) ?? typeOf(file)}/${idOf(file)}`]),
  );
  const data = items.map(({ key, body, dependencies }) => {
    const inZip = dependencies.flatMap((dependency) => locators.get(dependency) ?? []);
    return {
      locator: locators.get(key),
      name: String(dig(body, 'name') ?? idOf(key)),
      dependencies: inZip.length > 0 ? inZip : undefined,
    };
  });
  const metadata = stringify(
    { name, productVersion: version, data },
    { defaultStringType: 'QUOTE_DOUBLE', defaultKeyType: 'PLAIN', lineWidth: 0 },
  );
  return zip([['metadata.yaml', metadata], ...items.map(({ key, text }) => [locators.get(key) ?? '', text] as const)]);
}

/** Reads the guide's shape, the later one and that of an XaaS bundle. One failed item fails the whole. */
export function decodeResult(answer: Json): TransferResult {
  const overall = statusOf(first(answer, 'operationStatus', 'contentImportStatus', 'importStatus'));
  if (!overall) {
    throw new RequestError('the answer does not say whether the content was accepted', {
      outcome: 'lost',
      hint: TRACE_HINT,
    });
  }
  const rows = first(answer, 'operationResults', 'contentImportResults', 'data');
  const items = (Array.isArray(rows) ? rows : []).map((row): ItemResult => {
    const id = String(first(row, 'contentId', 'entityId') ?? '');
    const { contentTypeId, entityType = '' } = isRecord(row) ? row : {};
    const notes = ['operationErrors', 'contentImportErrors', 'messages', 'message'].map((key) => dig(row, key));
    return {
      name: String(first(row, 'contentName', 'entityName') ?? id),
      content: contentTypeId ? contentKey(String(contentTypeId), id) : `${String(entityType).split('.').at(-1)}/${id}`,
      status: statusOf(first(row, 'operationStatus', 'contentImportStatus', 'logLevel')) ?? overall,
      message: [...new Set(notes.flatMap(wordsIn))].join(' '),
    };
  });
  return { status: items.some(({ status }) => status === 'failed') ? 'failed' : overall, items };
}

export function refuseIfFailed(validation: TransferResult, verb: 'imported' | 'exported'): void {
  const reasons = failuresOf(validation).join('; ');
  if (!reasons) return;
  throw new VraformError('refused', `The appliance's validation failed, so nothing was ${verb}: ${reasons}`);
}

/** One line for each reason why a result failed. */
export function failuresOf({ status, items }: TransferResult): string[] {
  if (status !== 'failed') return [];
  const failed = items.filter((item) => item.status === 'failed');
  const lines = (failed.length > 0 ? failed : items.filter(({ message }) => message)).map(
    ({ content, message }) => `${content}: ${message || 'no reason given'}`,
  );
  return lines.length > 0 ? lines : ['it gave no reason'];
}

function first(holder: Json, ...keys: string[]): Json | undefined {
  return keys.map((key) => dig(holder, key)).find((value) => value !== undefined && value !== null);
}

function statusOf(word: Json | undefined): Status | undefined {
  if (typeof word !== 'string') return undefined;
  if (/^(success|info|debug)/i.test(word)) return 'success';
  return /^(warn|partial|skip)/i.test(word) ? 'warning' : 'failed';
}

/** No capture shows what an error looks like, so all of its text is kept. */
function wordsIn(note: Json | undefined): string[] {
  if (note === undefined || note === null || note === '') return [];
  return typeof note === 'object' ? Object.values(note).flatMap(wordsIn) : [String(note)];
}
