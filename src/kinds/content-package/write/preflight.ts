import { quote, someOf } from '../../../core/text.js';
import { apiPath, type VraClient } from '../../../vra/client.js';
import { hasStatus, isUnavailable } from '../../../vra/errors.js';
import type { Preflight, Problem } from '../../kind.js';
import { asNotChecked } from '../../unanswered.js';
import { idOf, typeOf } from '../format/item.js';
import { secureFieldName, secureFields } from '../format/secure-values.js';
import { type Contents, contentsFor, type PackageRecord, unknownContent } from '../live/listings.js';
import { attachmentOf, type Spec } from '../schema.js';
import { contentTag, dependenciesOf, renames } from '../source/dependencies.js';
import { failuresOf, type Upload, uploadFor, validateUpload } from './upload.js';

type Change = Preflight<Spec, PackageRecord>;

const PROPERTY_GROUPS = '/properties-service/api/propertygroups';
const SOURCE = ['source'];

export async function preflight(vra: VraClient, change: Change): Promise<Problem[]> {
  const contents = await contentsFor(vra, change);
  const upload = uploadFor(change, contents);
  return [
    ...memberProblems(change, contents),
    ...strandedItems(change),
    ...blindOverwrites(change, upload, contents),
    ...(await missingGroups(vra, upload, contents, change.isProvided)),
    ...blankedSecureValues(upload, contents),
    ...(upload.items.length > 0
      ? await validationProblems(vra, change, upload, contents).catch(
          asNotChecked('Whether the appliance accepts the content', SOURCE),
        )
      : []),
  ];
}

/** A catalog item has its blueprint's name, so a CatalogItem manifest that keeps the old name would match nothing. */
function strandedItems({ changes, isProvided }: Change): Problem[] {
  return renames(changes)
    .filter(({ from }) => isProvided(`catalog-item:${from}`) && !isProvided(`blueprint:${from}`))
    .map(({ from, to }) => ({
      severity: 'error',
      message: `It renames the blueprint ${quote(from)} to ${quote(to)}, but CatalogItem/${from} keeps the old name.`,
      hint: 'Write the new name there too, and in each entitlement that lists it.',
      path: SOURCE,
    }));
}

/** An export blanks secure values, so importing one can wipe a password that was set in the console. */
export function blankedSecureValues({ items, onConflict }: Upload, { byKey }: Contents): Problem[] {
  return items.flatMap(({ key, body }): Problem[] => {
    const blank = secureFields(body).filter(({ values }) => values.length === 0);
    if (blank.length === 0 || (onConflict === 'skip' && byKey.has(key))) return [];
    const names = someOf(blank.map(({ path }) => secureFieldName(body, path)));
    const message = byKey.has(key)
      ? `Importing ${key} overwrites live secure values with blanks: ${names}.`
      : `${key} is created with blank secure values: ${names}.`;
    return [{ severity: 'warning', message, hint: 'Set them in the console afterwards.', path: SOURCE }];
  });
}

/** An import leaves out a property group that the appliance lacks, and its validation does not say so. */
export async function missingGroups(
  vra: VraClient,
  { items }: Upload,
  { byKey }: Contents,
  isProvided: Change['isProvided'] = () => false,
): Promise<Problem[]> {
  const isKnown = (group: string): boolean =>
    byKey.has(group) || items.some(({ key }) => key === group) || isProvided(contentTag(group));
  const check = async (key: string, id: string): Promise<Problem[]> => {
    const uses = `${key} uses the property group ${quote(id)}`;
    const hint = 'Add the group to a package, or take it out of `propertyGroups`.';
    try {
      // The content listing shows only what this user has a role for, so the property service is asked too.
      if (await vra.find(PROPERTY_GROUPS + apiPath`/${id}`)) return [];
      const message = `${uses}, which the appliance lacks. An import would drop it from the blueprint.`;
      return [{ severity: 'error', message, hint, path: SOURCE }];
    } catch (error) {
      if (!isUnavailable(error)) throw error;
      const message = `${uses}, which this user cannot see. If it does not exist, the import drops it from the blueprint.`;
      return [{ severity: 'warning', message, path: SOURCE }];
    }
  };
  const checks = items.flatMap(({ key, body }) =>
    dependenciesOf(key, body)
      .filter((each) => typeOf(each) === 'property-group' && !isKnown(each))
      .map((group) => check(key, idOf(group)).catch(asNotChecked(`Whether ${group} exists`, SOURCE))),
  );
  return (await Promise.all(checks)).flat();
}

function memberProblems(change: Change, contents: Contents): Problem[] {
  const members = change.spec.contents ?? [];
  if (members.length === 0) {
    const message = 'The package has no members, so the appliance cannot export it.';
    return [{ severity: 'warning', message, hint: 'Give it a `source` or `contents`.' }];
  }
  const { texts } = attachmentOf(change);
  return members
    .filter((key) => !contents.byKey.has(key) && !Object.hasOwn(texts, key) && !change.isProvided(contentTag(key)))
    .map((key) => ({ severity: 'error', ...unknownContent(key, contents), path: ['contents', key] }));
}

function blindOverwrites({ changes }: Change, { items, onConflict }: Upload, { byKey }: Contents): Problem[] {
  const unseen = new Set(changes.flatMap(({ path, before }) => (path[0] === 'items' && !before ? [path[1]] : [])));
  const keys = items
    .map(({ key }) => key)
    .filter((key) => onConflict === 'overwrite' && byKey.has(key) && unseen.has(key));
  if (keys.length === 0) return [];
  const message = `Content that exists already will be OVERWRITTEN UNSEEN: ${keys.join(', ')}. The diff shows it as new, because this appliance lets content be read only by exporting a package, and no package exports this content.`;
  const hint = 'To see the difference, apply once with `onConflict: skip`, then take that line out and plan again.';
  return [{ severity: 'warning', message, hint, path: SOURCE }];
}

async function validationProblems(vra: VraClient, change: Change, upload: Upload, live: Contents): Promise<Problem[]> {
  const uploaded = new Set(upload.items.map(({ key }) => key));
  const awaited = [...new Set(upload.items.flatMap((item) => item.dependencies))].filter(
    (key) => !uploaded.has(key) && !live.byKey.has(key) && change.isProvided(contentTag(key)),
  );
  if (awaited.length > 0) {
    const message = `The appliance cannot validate this content until ${someOf(awaited)} has been imported.`;
    return [{ severity: 'warning', message, hint: 'Apply validates it just before it imports it.', path: SOURCE }];
  }
  const rejection = (reason: string): Problem => ({
    severity: 'error',
    message: `The appliance's validation failed: ${reason}`,
    hint: 'Correct the content, or add what it depends on to a package.',
    path: SOURCE,
  });
  try {
    const result = await validateUpload(vra, upload);
    // Content that exists always gets a warning that it exists, so only new content counts.
    const remarks = result.items.filter((item) => item.status === 'warning' && !live.byKey.has(item.content));
    return [
      ...failuresOf(result).map(rejection),
      ...remarks.map(({ content, message }): Problem => {
        return { severity: 'warning', message: `The appliance warns about ${content}: ${message}`, path: SOURCE };
      }),
    ];
  } catch (error) {
    if (!hasStatus(error, 400)) throw error;
    return [rejection(error.message)];
  }
}
