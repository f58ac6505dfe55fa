import type { Node } from 'yaml';
import { isRecord } from '../../core/json.js';
import type { Entry } from '../../core/project.js';
import { quote } from '../../core/text.js';
import { textAt, trailOf } from '../../core/yaml-nodes.js';
import { entriesText } from './report-once.js';
import { entryReferences, type Variables } from './variables.js';

const PREVIOUS_NAMES = ['metadata', 'previousNames'];
/** Not all of an entry's objects are recognised as renamed: a reservation's group has a new name too. */
const OTHER_MANIFESTS = '. Each manifest that takes its name from this entry needs such a previous name';

/**
 * What to write so that a generated object takes over the live one called `oldName`, as the end of a sentence.
 * A fixed name will not do, since every object of the manifest would claim it.
 */
export function howToRename(
  root: Node | null,
  variables: Variables,
  entries: readonly Entry[],
  oldName: string,
): string {
  const hasList = trailOf(root, PREVIOUS_NAMES).length === PREVIOUS_NAMES.length;
  const add = (name: string): string =>
    hasList ? `add ${quote(name)} to metadata.previousNames` : `add \`previousNames: [${quote(name)}]\` under metadata`;
  const pattern = textAt(root, ['metadata', 'name']);
  const references = entryReferences(pattern);
  if (references.length === 0) return add(oldName);
  const filled = (text: string): string => String(variables.expand(text));

  // If one value of the entry has changed, the old name is the pattern with the old value in that place.
  for (const { reference, start, end } of references) {
    const [before, after] = [pattern.slice(0, start), pattern.slice(end)];
    const oldValue = oldName.slice(filled(before).length, oldName.length - filled(after).length);
    const entry = entries.find(({ list }) => list.name === variables.keysOf('each', reference)?.[0]);
    if (!entry || oldValue === '' || filled(before) + oldValue + filled(after) !== oldName) continue;
    const { name } = entry.list;
    const previous = `${before}\${each.${name}.was}${after}`;
    const where = entriesText([entry]);
    if (!isRecord(entry.value)) {
      return `write each entry of ${name} as \`{ name: ..., was: null }\`, and read it as \${each.${name}.name}. Then give ${where} \`was: ${quote(oldValue)}\`, and ${add(previous)}`;
    }
    if (entry.list.origin?.rows)
      return `${add(previous)}, and write ${quote(oldValue)} in a column "was" for ${where}${OTHER_MANIFESTS}`;
    return `${add(previous)}, give ${where} \`was: ${quote(oldValue)}\`, and give the other entries \`was: null\`${OTHER_MANIFESTS}`;
  }

  // Otherwise the pattern has changed, and the entry's values still stand in the old name.
  let [oldPattern, rest] = ['', oldName];
  for (const { reference } of references) {
    const at = rest.indexOf(filled(reference));
    if (at < 0)
      return `list the name in metadata.previousNames, written with \${each...} so that it is ${quote(oldName)} for this object alone`;
    oldPattern += rest.slice(0, at) + reference;
    rest = rest.slice(at + filled(reference).length);
  }
  return add(oldPattern + rest);
}
