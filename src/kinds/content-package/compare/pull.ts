import type { Path } from '../../../core/changes.js';
import { VraformError } from '../../../core/errors.js';
import { type Json, own } from '../../../core/json.js';
import { someOf } from '../../../core/text.js';
import { editYaml } from '../../../core/yaml-edit.js';
import type { DataPath } from '../../../core/yaml-nodes.js';
import type { VraClient } from '../../../vra/client.js';
import type { Description, Wanted } from '../../kind.js';
import { dig, fileNames, parseContent } from '../format/item.js';
import { secureFields } from '../format/secure-values.js';
import { readItems } from '../live/items.js';
import { contentsFor, isBuiltIn, type LivePackage, listContents, withDependencies } from '../live/listings.js';
import { attachmentOf, type Spec } from '../schema.js';
import { variableAt, withoutVariables } from '../source/variables.js';
import { reconcile } from './equivalence.js';
import { leewayFor } from './observe.js';

const TIMESTAMP_LINE = /^(createdDate|lastUpdated):[ \t]+\S.*\n?/gm;

/** An item's file with the live values written into it. What does not differ stays as typed, comments included. */
export async function revise(
  vra: VraClient,
  wanted: Wanted<Spec>,
  live: LivePackage,
  [, key = '']: Path,
): Promise<{ file: string; content: string }> {
  const { paths, texts, written } = attachmentOf(wanted);
  const [file, original = ''] = [own(paths, key), own(texts, key)];
  const contents = await contentsFor(vra, wanted);
  const row = contents.byKey.get(key);
  const item = row && (await readItems(vra, [row], live.raw)).items.get(key);
  if (!item) throw refusal('it is not on the appliance', 'Apply to import it, or take it out of the source.');
  if (!file) throw refusal('its source is a zip', 'Unpack the zip into a folder, or replace it with `content export`.');

  const leeway = leewayFor(key, wanted, contents);
  const editsFor = (text: string): readonly DataPath[] =>
    reconcile(key, parseContent(text).body, item.body, leeway).differing;
  // `text` is what a plan would compare, and `content` the same with its variables.
  let [text, content] = [original, own(written, key) ?? original];
  const withVariables = written ? parseContent(content).body : null;
  const edit = (yaml: string, path: DataPath, value: Json | undefined): string => {
    const edited = editYaml(yaml, path, value);
    if (edited !== undefined) return edited;
    throw refusal(`${path.join('.')} is shared through an anchor`, `Edit ${file} yourself.`);
  };
  for (const path of editsFor(original)) {
    const variable = variableAt(withVariables, path);
    if (variable) {
      const hint = 'Set the variable for this environment to what `vraform drift` shows, and pull again.';
      throw refusal(`${variable.join('.')} in ${file} comes from a variable`, hint);
    }
    const value = dig(item.body, ...path);
    text = edit(text, path, value);
    content = written ? edit(content, path, withoutVariables(value)) : text;
  }
  if (editsFor(text).length === 0) return { file, content };
  throw refusal('it cannot be edited in place', `Edit ${file} yourself; \`vraform drift\` shows the lines.`);
}

function refusal(reason: string, hint: string): VraformError {
  return new VraformError('refused', reason, { hint });
}

/** The files include the members' dependencies, so that the package can go to another appliance by itself. */
export async function describe(vra: VraClient, { spec, raw }: LivePackage): Promise<Description<Spec>> {
  const rows = withDependencies(await listContents(vra), raw.contents).filter((row) => !isBuiltIn(row));
  const { items } = await readItems(vra, rows, raw);
  const described = { description: spec.description, contents: spec.contents?.filter((key) => !items.has(key)) };
  if (items.size === 0) return { spec: described };
  const files = [...fileNames([...items.keys()].sort())].map(([key, file]) => {
    const text = items.get(key)?.text ?? '';
    return [file, text.replace(/\r\n?/g, '\n').replace(TIMESTAMP_LINE, '')];
  });
  const secured = [...items].flatMap(([key, { body }]) => (secureFields(body).length > 0 ? key : []));
  const leftOut = secured.length > 0 ? [`the secure values of ${someOf(secured)}, which an export blanks`] : [];
  return { spec: described, files: Object.fromEntries(files), leftOut };
}
