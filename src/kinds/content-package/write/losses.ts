import type { FieldChange } from '../../../core/plan.js';
import { someOf } from '../../../core/text.js';
import type { VraClient } from '../../../vra/client.js';
import type { Loss, Transition } from '../../kind.js';
import { touches } from '../../wire.js';
import { BLUEPRINT, dig, entriesOf, idOf, parseContent, typeOf } from '../format/item.js';
import { secureFields } from '../format/secure-values.js';
import { listContents, type PackageRecord } from '../live/listings.js';
import type { Spec } from '../schema.js';
import { blueprintTag, overwrittenBlueprints } from '../source/dependencies.js';
import { importedBy } from './keep.js';

/** A delete takes only the package record, and leaves all content on the appliance. */
export async function takesAway(vra: VraClient, step: Transition<Spec, PackageRecord>): Promise<Loss[]> {
  const { action, name, live, changes } = step;
  if (action === 'delete') return [];
  const dropped = changes.flatMap(({ path: [field, key], after }) =>
    field === 'contents' && key && !after ? key : [],
  );
  const isRewritten = live && (live.name !== name || touches(changes, 'description') || touches(changes, 'contents'));
  return [
    ...(await importLosses(vra, changes)),
    ...changes.flatMap(droppedComponents),
    ...overwrittenBlueprints(changes).map((blueprint) => ({
      what: `any service and other catalog settings of ${blueprint}, which an import may reset`,
      irreversible: true,
      resets: `blueprint:${blueprint}`,
    })),
    ...changes.flatMap(droppedForm),
    ...(dropped.length > 0 ? [{ what: `the membership of ${someOf(dropped)}, which stays on the appliance` }] : []),
    ...(isRewritten
      ? [{ what: 'its id: the package record is deleted and created again, and no content is lost' }]
      : []),
  ];
}

async function importLosses(vra: VraClient, changes: readonly FieldChange[]): Promise<Loss[]> {
  const imported = importedBy(changes);
  if (imported.length === 0) return [];
  const { byKey } = await listContents(vra);
  // An item that exists but cannot be read shows in the diff as new.
  const shownAsNew = imported.flatMap(({ key, old }) => (old === undefined ? key : []));
  const added = shownAsNew.filter((key) => !byKey.has(key));
  const unseen = shownAsNew.filter((key) => byKey.has(key));
  const secured = imported.flatMap(({ key, old }) =>
    old && secureFields(parseContent(old).body).length > 0 ? key : [],
  );
  return [
    ...(added.length > 0
      ? [{ what: `the import of ${someOf(added)}, since vraform deletes no content`, isAddition: true }]
      : []),
    ...(unseen.length > 0 ? [{ what: `the live version of ${someOf(unseen)}, which cannot be read` }] : []),
    ...(secured.length > 0 ? [{ what: `the secure values of ${someOf(secured)}, which an export blanks` }] : []),
  ].map((loss) => ({ ...loss, irreversible: true }));
}

/** Said of every blueprint, because finding out would cost a request in a project that has nothing to do with forms. */
function droppedForm({ path: [field, key = ''], before, after }: FieldChange): Loss[] {
  if (field !== 'items' || typeOf(key) !== BLUEPRINT || !before || !after) return [];
  const what = `any custom form of ${idOf(key)} (vRA 7.4 and later), which an import may drop`;
  return [{ what, irreversible: true, resets: blueprintTag(idOf(key)) }];
}

function droppedComponents({ path: [field, key], before, after }: FieldChange): Loss[] {
  if (field !== 'items' || typeof before !== 'string' || typeof after !== 'string') return [];
  const componentsOf = (text: string): string[] =>
    entriesOf(dig(parseContent(text).body, 'components')).map(([id]) => id);
  const kept = componentsOf(after);
  return componentsOf(before).flatMap((id) => (kept.includes(id) ? [] : { what: `the component ${id} of ${key}` }));
}
