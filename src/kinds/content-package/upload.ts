import { stringify } from 'yaml';
import { VraformError } from '../../core/errors.js';
import type { Json } from '../../core/json.js';
import type { FieldChange } from '../../core/plan.js';
import { releaseOf } from '../../vra/about.js';
import type { VraClient } from '../../vra/client.js';
import type { Wanted } from '../kind.js';
import { canonicalText } from './canonical.js';
import { type Contents, forgetContents, isBuiltIn, listContents, typeSpellings } from './contents.js';
import { dig, parseContent } from './document.js';
import { fileNames, idOf, typeOf } from './keys.js';
import { PACKAGES } from './packages.js';
import { decodeResult, type TransferResult } from './results.js';
import { type Attachment, attachmentOf, type Spec } from './schema.js';
import { secretsIn, secureFields } from './secure-values.js';
import type { Item } from './source.js';
import { zip } from './zip.js';

export type UploadItem = Pick<Item, 'key' | 'text' | 'dependencies'> & { readonly body: Json };

export interface Upload extends Pick<Attachment, 'onConflict' | 'productVersion'> {
  readonly name: string;
  readonly items: readonly UploadItem[];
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
    return [{ key, text, body, dependencies: dependencies[key] ?? [] }];
  });
  return { name: step.name, onConflict, productVersion, items };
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
  for (const { text } of upload.items.flatMap(({ body }) => secretsIn(secureFields(body)))) {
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
