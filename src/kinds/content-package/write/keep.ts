// What an undo needs of the content that a step overwrites.
import { VraformError } from '../../../core/errors.js';
import type { FieldChange, Step } from '../../../core/plan.js';
import type { VraClient } from '../../../vra/client.js';
import type { Kept } from '../../kind.js';
import { canonicalText, sortedYaml } from '../compare/equivalence.js';
import { membersOf } from '../compare/observe.js';
import { BLUEPRINT, dig, typeOf } from '../format/item.js';
import { secretsIn } from '../format/secure-values.js';
import { type LiveItem, readItems } from '../live/items.js';
import { contentsFor, type LivePackage } from '../live/listings.js';
import { type Attachment, attachmentOf, type Spec } from '../schema.js';
import { dependenciesOf } from '../source/dependencies.js';
import { objectsNamedIn } from '../source/mentions.js';

export function importedBy(changes: readonly FieldChange[]): { key: string; old: string | undefined }[] {
  return changes.flatMap(({ path: [field, key], before, after }) =>
    field === 'items' && key && after ? [{ key, old: typeof before === 'string' ? before : undefined }] : [],
  );
}

/** An export should blank secure values, but may miss one. No secret may get into an undo record. */
function blanked({ text, body }: LiveItem): string {
  const secrets = secretsIn(body);
  if (secrets.length === 0) return text;
  const copy = structuredClone(body);
  for (const { path } of secrets) Object.assign(dig(copy, ...path.slice(0, -1)) ?? {}, { [String(path.at(-1))]: '' });
  return sortedYaml(copy);
}

export async function keep(vra: VraClient, step: Step, live: LivePackage | undefined): Promise<Kept> {
  const spec: Spec | undefined = step.after;
  // The canonical texts stand in for the files, in which a secure value may be written out.
  const attachment = spec && { ...attachmentOf(step), texts: spec.items ?? {}, written: undefined };
  try {
    return { attachment, overwritten: await readOverwritten(vra, step, live) };
  } catch (error) {
    if (!(error instanceof VraformError)) throw error;
    return { attachment, isUnread: true };
  }
}

/** The items as the appliance exports them, without their secure values. */
async function readOverwritten(
  vra: VraClient,
  step: Step,
  live: LivePackage | undefined,
): Promise<Kept['overwritten']> {
  const imported = importedBy(step.changes);
  if (imported.length === 0) return undefined;
  const contents = await contentsFor(vra, { name: step.name, spec: step.after ?? {}, attachment: step.attachment });
  const rows = imported.flatMap(({ key, old }) => (old === undefined ? [] : (contents.byKey.get(key) ?? [])));
  const items = [...(await readItems(vra, rows, live?.raw)).items];
  if (items.length === 0) return undefined;
  const byKey = <T>(value: (key: string, item: (typeof items)[number][1]) => T): Record<string, T> =>
    Object.fromEntries(items.map(([key, item]) => [key, value(key, item)]));
  const attachment: Attachment = {
    onConflict: 'overwrite',
    texts: byKey((_, item) => blanked(item)),
    paths: {},
    dependencies: byKey((key, { body }) => dependenciesOf(key, body)),
    named: byKey((key, { body }) => (typeOf(key) === BLUEPRINT ? objectsNamedIn(body) : [])),
    ignored: attachmentOf(step).ignored ?? [],
  };
  const spec = { items: byKey((key, { body }) => canonicalText(key, body)) };
  if (!live) return { spec, attachment };
  const members = membersOf(contents, live.raw.contents, { name: live.name, spec: live.spec, attachment });
  return { spec: { ...spec, contents: members }, attachment };
}
