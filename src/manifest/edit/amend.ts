import { isScalar } from 'yaml';
import { diffSpecs, type Path, valueAt, withValueAt } from '../../core/changes.js';
import { VraformError } from '../../core/errors.js';
import { isRecord, type Json, type JsonObject } from '../../core/json.js';
import { normalize } from '../../core/normal-form.js';
import type { FieldChange } from '../../core/plan.js';
import { childSchema, plainKeyOf } from '../../core/schema.js';
import { editYaml } from '../../core/yaml-edit.js';
import { type DataPath, trailOf } from '../../core/yaml-nodes.js';
import type { Kind } from '../../kinds/kind.js';
import { writtenPath } from '../load/field-paths.js';
import { writtenSpec } from '../load/object.js';
import { type ParsedDocument, SourceFile } from '../load/source-file.js';
import { usesVariable, type Variables } from '../load/variables.js';
import { asWritten } from './compose.js';

/** One manifest's text with one field of its spec set or removed. Throws a `VraformError` that says why it cannot be. */
export function amendManifest(
  kind: Kind,
  text: string,
  variables: Variables,
  path: Path,
  value: Json | undefined,
): string {
  const read = (source: string): ParsedDocument & { spec: JsonObject } => {
    const document = new SourceFile('', source).documentAt({ start: 0, end: source.length });
    const spec = writtenSpec(kind, document, variables);
    return { ...document, spec: isRecord(spec) ? spec : {} };
  };
  const before = read(text);
  let target: DataPath = ['spec', ...writtenPath(kind.schema, before.spec, path)];
  const trail = trailOf(before.root, target);
  const replaced = trail.length === target.length ? trail.at(-1)?.node : undefined;
  const leaf = replaced ?? trail.at(-1)?.node;
  if ((replaced || isScalar(leaf)) && usesVariable(isScalar(leaf) ? (leaf.source ?? '') : String(leaf))) {
    throw refusal('its value comes from a variable', 'Change the variable, or apply to undo the console change.');
  }
  if (value === undefined && !replaced)
    throw refusal('it is not written in the manifest', 'It may come from a file of `source`.');
  // A plain name has no room for a field, so the whole item is written out.
  const itemPath = path.slice(0, trail.length - 1);
  if (!replaced && isScalar(leaf) && plainKeyOf(itemPath.slice(0, -1).reduce(childSchema, kind.schema))) {
    const item = valueAt(kind.schema, withValueAt(kind.schema, before.spec, path, value), itemPath);
    return amendManifest(kind, text, variables, itemPath, item);
  }

  // What is left empty goes too.
  const isOnlyChild = (depth: number): boolean => trail[depth]?.holder.items.length === 1;
  while (value === undefined && target.length > 2 && isOnlyChild(target.length - 1)) target = target.slice(0, -1);
  const isQuoted = isScalar(replaced) && replaced.type?.startsWith('QUOTE') && replaced.source !== '';
  const schema = path.reduce(childSchema, kind.schema);
  const written = value === undefined ? undefined : asWritten(schema, value);
  const edited = editYaml(
    text,
    target,
    isQuoted && schema.type && typeof written !== 'object' && written !== undefined ? String(written) : written,
  );
  if (edited === undefined)
    throw refusal('its value is shared through an anchor', 'Edit the anchor, or write the value out.');

  const after = read(edited);
  if (after.fault || !isOnlyChange(kind, before.spec, after.spec, path, value)) {
    throw refusal('it cannot be edited in place', 'A merge key may supply it. Edit the manifest yourself.');
  }
  return edited;
}

function isOnlyChange(
  { schema }: Kind,
  old: JsonObject,
  next: JsonObject,
  path: Path,
  value: Json | undefined,
): boolean {
  const expected = normalize(schema, withValueAt(schema, normalize(schema, old), path, value));
  // A kind may have lower-cased the name that is removed, so the manifest can have it in another spelling.
  const isRemoval = (change: FieldChange): boolean =>
    change.after === undefined && String(change.path).toLowerCase() === String(path).toLowerCase();
  return diffSpecs(schema, expected, normalize(schema, next)).every(
    (change) => value === undefined && isRemoval(change),
  );
}

function refusal(reason: string, hint: string): VraformError {
  return new VraformError('refused', reason, { hint });
}
