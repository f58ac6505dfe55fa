import { isScalar } from 'yaml';
import type { Diagnostic, SourceLocation } from '../../core/errors.js';
import { isRecord, type Json } from '../../core/json.js';
import { LIMITS } from '../../core/limits.js';
import type { Entry, EntryList, Origin } from '../../core/project.js';
import type { Doubt } from '../../core/surroundings.js';
import { quote } from '../../core/text.js';
import { type DataPath, offsetOf, trailOf } from '../../core/yaml-nodes.js';
import type { Kind } from '../../kinds/kind.js';
import { inheritedRemovals, misspeltEntries, straySpaces } from './each-slips.js';
import { type Context, type ObjectReading, readObject } from './object.js';
import { entryFinder } from './origins.js';
import type { ParsedDocument } from './source-file.js';
import { readPart } from './values.js';

const FOR_EACH: DataPath = ['metadata', 'forEach'];

/** The object of a manifest, or with `forEach` one for each combination of entries. The document is parsed once. */
export function* readObjects(kind: Kind, document: ParsedDocument, context: Context): Generator<ObjectReading> {
  if (trailOf(document.root, FOR_EACH).length < FOR_EACH.length) return yield readObject(kind, document, context);
  const { lists, diagnostics } = readLists(document, context);
  const at = (...below: string[]): SourceLocation => placeIn(document, context, [...FOR_EACH, ...below]);
  const { generated = { objects: 0 } } = context;
  const size = lists.reduce((product, { values }) => product * values.length, 1);
  if (diagnostics.length === 0 && generated.objects + size > LIMITS.generatedObjects) {
    diagnostics.push({ ...tooMany(lists, generated.objects), location: at() });
  }
  if (diagnostics.length === 0 && size > 0) {
    generated.objects += size;
    for (const entries of combinations(lists.map(entriesOf))) yield readObject(kind, document, context, entries);
    const names = lists.map(({ name }) => name);
    const slips = [
      ...misspeltEntries(document, context.file, names),
      ...inheritedRemovals(document, lists),
      ...straySpaces(document, lists),
    ];
    return yield { sources: [], diagnostics: slips };
  }
  // Nothing is generated. The manifest is still read once, to learn its environments and its content source.
  const { environments, sources } = readObject(kind, document, context);
  const doubts = lists
    .filter(({ values }) => values.length === 0)
    .map((list): Doubt => ({ ...emptyList(kind, list), location: at(list.name) }));
  yield { environments, sources, diagnostics, doubts };
}

function readLists(document: ParsedDocument, context: Context): { lists: EntryList[]; diagnostics: Diagnostic[] } {
  const { value, faults } = readPart(document.root, FOR_EACH, context.variables);
  const diagnostics: Diagnostic[] = [];
  const refuse = (location: SourceLocation, message: string, hint?: string): [] => {
    diagnostics.push({ severity: 'error', message, hint, location });
    return [];
  };
  for (const { offset, message, hint } of faults) refuse(context.file.locate(document.base + offset), message, hint);
  if (faults.length > 0) return { lists: [], diagnostics };
  if (!isRecord(value) || Object.keys(value).length === 0) {
    const hint = 'Write it as in "team: ${var.teams}", and use an entry as ${each.team}.';
    const lists = refuse(placeIn(document, context, FOR_EACH), 'forEach must give a name to each list.', hint);
    return { lists, diagnostics };
  }
  const lists = Object.entries(value).flatMap(([name, values]): EntryList[] => {
    const origin = originOf(name, document, context);
    const here = (): SourceLocation => placeIn(document, context, [...FOR_EACH, name]);
    const { locate, inherited } = origin ? entryFinder(origin) : { locate: here, inherited: () => undefined };
    if (!Array.isArray(values)) return refuse(here(), ...notAList(name, values, locate(), here()));
    const blank = values.findIndex((each) => each === null || each === '');
    if (blank >= 0) return refuse(locate(blank), `This entry of forEach.${name} is empty.`, 'Fill it in or remove it.');
    return [{ name, values, origin, locate, inherited }];
  });
  return { lists, diagnostics };
}

function placeIn({ root, base }: ParsedDocument, { file }: Context, path: DataPath): SourceLocation {
  return file.locate(base + offsetOf(root, path));
}

/** Where a list is written: in the manifest, or in the file that sets its variable. */
function originOf(
  name: string,
  { root, start, end }: ParsedDocument,
  { file, variables }: Context,
): Origin | undefined {
  const path = [...FOR_EACH, name];
  const trail = trailOf(root, path);
  const node = trail.at(-1)?.node;
  if (!isScalar(node) || !variables.appearIn(node.source ?? '')) {
    return { file: file.path, text: file.text, start, end, path };
  }
  const origin = variables.originOf(node.source ?? '');
  return origin && { ...origin, path: [...origin.path, ...path.slice(trail.length)] };
}

function entriesOf(list: EntryList): Entry[] {
  return list.values.map((value, index) => ({ list, index, value }));
}

function* combinations([first, ...rest]: readonly Entry[][], chosen: Entry[] = []): Generator<Entry[]> {
  if (!first) return yield chosen;
  for (const entry of first) yield* combinations(rest, [...chosen, entry]);
}

function notAList(
  name: string,
  value: Json | undefined,
  written: SourceLocation,
  used: SourceLocation,
): [message: string, hint: string] {
  const shape = value === null ? 'empty' : isRecord(value) ? 'a mapping' : 'a single value';
  const isElsewhere = written.file !== used.file || written.line !== used.line;
  const message = `forEach.${name} must be a list, and is ${shape}${isElsewhere ? ` at ${written.file}:${written.line}` : ''}.`;
  if (String(value).includes('${each.')) return [message, 'One list cannot come from the entries of another.'];
  return [message, 'Write it as [a, b], or start each entry with "- ". A list with no entries is [].'];
}

function emptyList(kind: Kind, { name, locate }: EntryList): Doubt {
  const { file, line } = locate();
  return {
    message: `The forEach list ${quote(name)} is empty at ${file}:${line}, so this manifest declares no ${kind.name}.`,
    hint: 'Restore the entries. If it is meant, remove the manifest, or limit it with metadata.environments.',
    onlySweeps: true,
    onlyKind: kind.name,
  };
}

function tooMany(lists: readonly EntryList[], earlier: number): Diagnostic {
  const product = lists.map(({ values }) => values.length).join(' x ');
  return {
    severity: 'error',
    message: `forEach would generate ${product} objects${earlier > 0 ? ` after ${earlier} in other manifests` : ''}, and a project may generate ${LIMITS.generatedObjects}.`,
    hint: 'Every entry of a list is combined with every entry of the others. Shorten the lists, or split the project.',
  };
}
