import { isScalar, isSeq, type Node } from 'yaml';
import { groupBy, type Json, sameJson } from '../../core/json.js';
import { isSet } from '../../core/normal-form.js';
import type { FieldChange } from '../../core/plan.js';
import type { Declared, Entry, Origin } from '../../core/project.js';
import { childSchema } from '../../core/schema.js';
import { editSharedYaml } from '../../core/yaml-edit.js';
import { type DataPath, trailOf } from '../../core/yaml-nodes.js';
import type { Kind } from '../../kinds/kind.js';
import { writtenPath } from '../load/field-paths.js';
import { SourceFile } from '../load/source-file.js';
import { escapeVariables, usesVariable, Variables } from '../load/variables.js';
import { asData } from './compose.js';

/** A value to write into an entry of a `forEach` list, or to remove from it. */
export interface EntryEdit {
  readonly entry: Entry;
  readonly origin: Origin;
  /** In the origin's document. */
  readonly path: DataPath;
  readonly value: Json | undefined;
}

/** Several new items would otherwise all claim the place after the last old one. */
const AT_THE_END = Number.MAX_SAFE_INTEGER;

/**
 * What would give a generated object's field its `before` value. There is none unless it is exactly one `${each...}`.
 * `all` are the object's changes: an item that was swapped for another is two of them, and one edit.
 */
export function entryEditFor(
  kind: Kind,
  declared: Declared,
  change: FieldChange,
  all: readonly FieldChange[],
): EntryEdit | undefined {
  const list = change.path.slice(0, -1);
  const items = isSet(list.reduce(childSchema, kind.schema))
    ? all.filter(({ path }) => sameJson(path.slice(0, -1), list))
    : [];
  const gone = items.filter(({ before }) => before === undefined);
  const come = items.filter(({ after }) => after === undefined);
  if (gone[0] && come[0] && items.length === 2) {
    return editFor(kind, declared, { ...gone[0], before: come[0].before });
  }
  const edit = editFor(kind, declared, change);
  // If several items were added, it is not known which replaced the removed item, and null would mean that none did.
  return edit?.value === null && come.length > 0 ? undefined : edit;
}

function editFor(kind: Kind, declared: Declared, change: FieldChange): EntryEdit | undefined {
  const { text } = declared.source();
  const { root } = new SourceFile('', text).documentAt({ start: 0, end: text.length });
  const variables = new Variables({}).with(declared.entries);
  const inSpec = writtenPath(kind.schema, declared.expanded().spec, change.path);
  const target = beforeJoining(root, ['spec', ...inSpec], variables);
  const trail = trailOf(root, target);
  const leaf = trail.at(-1)?.node;
  const [name, ...keys] = (isScalar(leaf) && variables.keysOf('each', leaf.source ?? '')) || [];
  const entry = declared.entries?.find(({ list }) => list.name === name);
  const origin = entry?.list.origin;
  if (!entry || !origin) return undefined;

  const below = target.slice(trail.length);
  if (change.after === undefined && typeof below.at(-1) === 'number') below.splice(-1, 1, AT_THE_END);
  const path = [...origin.path, entry.index, ...keys, ...below];
  // Variables work in a list that the manifest itself holds, and must not be written over.
  const isInManifest = origin.file === declared.locate().file;
  if (isInManifest && usesVariable(String(trailOf(root, path).at(-1)?.node))) return undefined;
  // A key that the manifest names must stay.
  if (change.before === undefined) return { entry, origin, path, value: below.length > 0 ? undefined : null };
  const value = asData(change.path.reduce(childSchema, kind.schema), change.before);
  return { entry, origin, path, value: isInManifest ? escapeVariables(value) : value };
}

/**
 * A path into the filled-in manifest, as one into the written manifest. In `[${each.t.lead}, ${each.t.users}]`, the
 * third item is the second of `users`, and a new item goes to the end of `users`.
 */
function beforeJoining(root: Node | null, path: DataPath, variables: Variables): DataPath {
  const depth = path.findIndex((step) => typeof step === 'number');
  const list = trailOf(root, path.slice(0, depth))[depth - 1]?.node;
  if (depth < 0 || !isSeq(list)) return path;
  const at = (...steps: number[]): DataPath => [...path.slice(0, depth), ...steps, ...path.slice(depth + 1)];
  let position = Number(path[depth]);
  let afterLast = path;
  for (const [index, item] of list.items.entries()) {
    const text = isScalar(item) ? (item.source ?? '') : '';
    const value = variables.keysOf('each', text) ? variables.expand(text) : text;
    const size = Array.isArray(value) ? value.length : Number(value !== null);
    if (position < size) return Array.isArray(value) ? at(index, position) : at(index);
    if (Array.isArray(value)) afterLast = at(index, size);
    position -= size;
  }
  return afterLast;
}

/** The new text of each document that the edits touch. */
export function editedDocuments(edits: readonly EntryEdit[]): { origin: Origin; text: string }[] {
  // Removals come last and from the back, so that every position still means what it meant.
  const rank = ({ path, value }: EntryEdit): number => (value === undefined ? Number(path.at(-1)) || 0 : Infinity);
  const inOrder = edits.toSorted((a, b) => rank(b) - rank(a) || 0);
  return [...groupBy(inOrder, ({ origin }) => `${origin.start} ${origin.file}`).values()].flatMap((group) =>
    group.slice(0, 1).map(({ origin }) => ({
      origin,
      text: group.reduce(
        (text, edit) => editSharedYaml(text, edit.path, edit.value),
        origin.text.slice(origin.start, origin.end),
      ),
    })),
  );
}

/** The same as the text of whole files, by path. */
export function editedFiles(edits: readonly EntryEdit[]): Map<string, string> {
  const files = new Map<string, string>();
  for (const { origin, text } of editedDocuments(edits).sort((a, b) => b.origin.start - a.origin.start)) {
    const whole = files.get(origin.file) ?? origin.text;
    files.set(origin.file, whole.slice(0, origin.start) + text + whole.slice(origin.end));
  }
  return files;
}
