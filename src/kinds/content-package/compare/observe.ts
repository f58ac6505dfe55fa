import { isCovered } from '../../../core/changes.js';
import { groupBy, own } from '../../../core/json.js';
import { MASK } from '../../../core/redactor.js';
import { someOf } from '../../../core/text.js';
import type { VraClient } from '../../../vra/client.js';
import type { Observation, Wanted } from '../../kind.js';
import { parseContent } from '../format/item.js';
import { secureFields } from '../format/secure-values.js';
import { type LiveItem, readItems } from '../live/items.js';
import {
  type ContentRow,
  type Contents,
  contentsFor,
  isBuiltIn,
  keyOf,
  type LivePackage,
  withDependencies,
} from '../live/listings.js';
import { attachmentOf, isFromFirstRelease, type Spec } from '../schema.js';
import { resourceKeys } from '../source/dependencies.js';
import { canonicalText, type Leeway, reconcile, sortedYaml } from './equivalence.js';

export async function observe(
  vra: VraClient,
  wanted: Wanted<Spec>,
  live: LivePackage | undefined,
): Promise<Observation<Spec>> {
  const { texts, onConflict } = attachmentOf(wanted);
  const keys = Object.keys(texts);
  if (keys.length === 0) return { spec: live?.spec };
  const contents = await contentsFor(vra, wanted);
  const existing = keys.flatMap((key) => contents.byKey.get(key) ?? []);
  const compared = new Set(onConflict === 'skip' ? [] : existing.filter((row) => !isBuiltIn(row)));
  const read = await readItems(vra, [...compared], live?.raw);
  const members = live ? membersOf(contents, live.raw.contents, wanted) : [];

  const items: Record<string, string> = {};
  const unchecked: string[] = [];
  for (const key of keys) {
    const row = contents.byKey.get(key);
    if (!row) continue;
    const item = read.items.get(key);
    const declared = own(wanted.spec.items, key);
    const isUnread = compared.has(row) && !item;
    // An unread item that joins the package is imported. From then on it is a member, and counts as not checked.
    if (isUnread && !members.includes(key)) continue;
    if (isUnread) unchecked.push(key);
    const text = item ? comparableText(key, item, wanted, contents) : declared;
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
export function membersOf(contents: Contents, ids: readonly string[], wanted: Wanted<Spec>): string[] {
  const listed = new Set(ids);
  const byRow = (keys: string[]): Map<ContentRow | undefined, string[]> =>
    groupBy(keys, (key) => contents.byKey.get(key));
  const [inSource, named] = [byRow(Object.keys(attachmentOf(wanted).texts)), byRow(wanted.spec.contents ?? [])];
  return withDependencies(contents, ids).flatMap(
    (row) => inSource.get(row) ?? (listed.has(row.id) ? (named.get(row) ?? [keyOf(row)]) : []),
  );
}

/** What may differ between an item's file and this appliance without being a change. */
export function leewayFor(key: string, wanted: Wanted<Spec>, { byKey }: Contents): Leeway {
  const { ignored = [] } = attachmentOf(wanted);
  return {
    ignored: ignored.filter(([item]) => item === key || item === '*').map((path) => path.slice(1)),
    isBuiltIn: (id) => resourceKeys({ id }).some((each) => isBuiltIn(byKey.get(each))),
  };
}

function comparableText(key: string, item: LiveItem, wanted: Wanted<Spec>, contents: Contents): string {
  const declared = own(wanted.spec.items, key);
  const text = canonicalText(key, item.body);
  if (text === declared || declared === undefined) return text;
  const [file, leeway] = [own(attachmentOf(wanted).texts, key) ?? '', leewayFor(key, wanted, contents)];
  const written = parseContent(file).body;
  const { body, differing } = reconcile(key, written, item.body, leeway);
  if (differing.length === 0) return declared;
  // Which YAML the appliance speaks is not known, so `yes` or `0123` may have come back as YAML 1.2 reads it.
  const otherReading = reconcile(key, parseContent(file, '1.2').body, parseContent(item.text, '1.2').body, leeway);
  const stillDiffering = otherReading.differing.map((path) => path.map(String));
  if (stillDiffering.length === 0) return declared;
  if (item.text.includes(MASK)) {
    // A masked value differs in both readings, and must not turn such a `yes` beside it into a change.
    const spellings = differing
      .map((path) => path.map(String))
      .filter((path) => !stillDiffering.some((other) => isCovered(path, [other]) || isCovered(other, [path])));
    return sortedYaml(
      reconcile(key, written, item.body, { ...leeway, ignored: [...leeway.ignored, ...spellings] }).body,
    );
  }
  // A saved plan is stale unless this is the text that it holds, and the first release did not spell it like the file.
  return isFromFirstRelease(wanted) ? canonicalText(key, item.body, secureFields(written)) : sortedYaml(body);
}
