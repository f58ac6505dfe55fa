import { own } from '../../../core/json.js';
import { someOf } from '../../../core/text.js';
import type { VraClient } from '../../../vra/client.js';
import type { Observation, Wanted } from '../../kind.js';
import { parseContent } from '../format/item.js';
import { secureFields } from '../format/secure-values.js';
import { type LiveItem, readItems } from '../live/items.js';
import { type Contents, isBuiltIn, keyOf, type LivePackage, listContents, withDependencies } from '../live/listings.js';
import { attachmentOf, type Spec } from '../schema.js';
import { canonicalText } from './equivalence.js';

export async function observe(
  vra: VraClient,
  wanted: Wanted<Spec>,
  live: LivePackage | undefined,
): Promise<Observation<Spec>> {
  const { texts, onConflict } = attachmentOf(wanted);
  const keys = Object.keys(texts);
  if (keys.length === 0) return { spec: live?.spec };
  const contents = await listContents(vra);
  const existing = keys.flatMap((key) => contents.byKey.get(key) ?? []);
  const compared = new Set(onConflict === 'skip' ? [] : existing.filter((row) => !isBuiltIn(row)));
  const read = await readItems(vra, [...compared], live?.raw);
  const members = live ? membersOf(contents, live.raw.contents, keys) : [];

  const items: Record<string, string> = {};
  const unchecked: string[] = [];
  for (const row of existing) {
    const key = keyOf(row);
    const item = read.items.get(key);
    const declared = own(wanted.spec.items, key);
    const isUnread = compared.has(row) && !item;
    // An unread item that joins the package is imported. From then on it is a member, and counts as not checked.
    if (isUnread && !members.includes(key)) continue;
    if (isUnread) unchecked.push(key);
    const text = item ? comparableText(key, item, declared, texts[key] ?? '') : declared;
    if (text !== undefined) items[key] = text;
  }
  const spec = live ? { ...live.spec, contents: members, items } : { items };
  return {
    spec: live || Object.keys(items).length > 0 ? spec : undefined,
    notChecked: unchecked.length > 0 ? `${someOf(unchecked)} could not be compared: ${read.obstacle}.` : undefined,
  };
}

/**
 * The keys of a record's members. An export takes in their dependencies, so a source that came from one has files
 * that the record does not list. Those count as members too.
 */
export function membersOf(contents: Contents, ids: readonly string[], sourceKeys: readonly string[]): string[] {
  const [listed, inSource] = [new Set(ids), new Set(sourceKeys)];
  return withDependencies(contents, ids)
    .filter((row) => listed.has(row.id) || inSource.has(keyOf(row)))
    .map(keyOf);
}

function comparableText(key: string, item: LiveItem, declared: string | undefined, fileText: string): string {
  const text = canonicalText(key, item.body);
  if (text === declared || declared === undefined) return text;
  // Which YAML the appliance speaks is not known, so `yes` or `0123` may have come back as YAML 1.2 reads it.
  const [file, live] = [fileText, item.text].map((each) => canonicalText(key, parseContent(each, '1.2').body));
  if (file === live) return declared;
  // When a file makes a field secure, the live value that was plain so far must not show in the diff either.
  return canonicalText(key, item.body, secureFields(parseContent(fileText).body));
}
