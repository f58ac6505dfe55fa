import { type Static, Type } from '@sinclair/typebox';
import { diffSpecs } from '../../core/changes.js';
import { VraformError } from '../../core/errors.js';
import { refId, refToId } from '../../core/ref.js';
import { reference } from '../../core/references.js';
import { choice, fields } from '../../core/schema.js';
import { nearestHint, normalText, quote } from '../../core/text.js';
import { waitToAppear } from '../../core/wait.js';
import { apiPath, type VraClient } from '../../vra/client.js';
import { ACCESS_TAG } from '../identity/principals.js';
import type { Description, Kind, Live, Problem, Write, Written } from '../kind.js';
import { restCollection } from '../rest-collection.js';
import { changedFields, touches } from '../wire.js';
import { describeItemAccess } from './access.js';
import { carriesIcon, describeWithIcon, iconComparison, iconFiles, iconSchema, uploadIcon } from './icon.js';
import { itemLosses } from './losses.js';
import { orderItems } from './safe-order.js';

const schema = fields(
  {
    service: reference('Service', 'The service that lists it.'),
    status: Type.Optional(
      choice(['active', 'inactive'], { default: 'active', description: 'An inactive item cannot be requested.' }),
    ),
    quota: Type.Optional(
      Type.Integer({ minimum: 0, default: 0, description: 'How many deployments each user may have. 0 is no limit.' }),
    ),
    noteworthy: Type.Optional(Type.Boolean({ default: false, description: 'Shows it as new and noteworthy.' })),
    icon: Type.Optional(iconSchema),
  },
  {
    description:
      'The catalog settings of the published blueprint of the same name. Removing it takes the item out of its service.',
  },
);
/** A live item may be in no service. */
type Spec = Partial<Static<typeof schema>>;

interface Wire {
  id: string;
  name: string;
  status: string;
  serviceRef?: { id: string; label?: string } | null;
  quota?: number | null;
  isNoteworthy?: boolean | null;
  iconId?: string | null;
  providerBinding?: { bindingId?: string } | null;
  lastUpdatedDate?: string | null;
}

const ITEMS = '/catalog-service/api/catalogItems';
const NOT_THERE = { pending: 'The item has not appeared. Check that its blueprint is PUBLISHED, and apply again.' };

function decode(raw: Wire): Live<Spec, Wire> {
  const spec: Spec = {
    service: refToId(raw.serviceRef?.id),
    status: raw.status === 'PUBLISHED' ? 'active' : 'inactive',
    quota: raw.quota ?? 0,
    noteworthy: raw.isNoteworthy ?? false,
  };
  // An item in no service exists only because its blueprint is published. There is nothing to import, own or remove.
  const implied = spec.service === undefined;
  return { id: raw.id, name: raw.name, spec, raw, implied, modifiedAt: raw.lastUpdatedDate ?? undefined };
}

export const { list: listItems, read } = restCollection({ path: ITEMS, decode });

async function update(vra: VraClient, live: Live<Spec, Wire>, write: Write<Spec>): Promise<Written> {
  const { spec, changes } = write;
  const edits = changedFields(
    live,
    { name: live.name, changes },
    {
      service: { serviceRef: spec.service ? { id: refId(spec.service) } : null },
      status: { status: spec.status === 'inactive' ? 'RETIRED' : 'PUBLISHED' },
      quota: { quota: spec.quota },
      noteworthy: { isNoteworthy: spec.noteworthy },
    },
  );
  if (touches(changes, 'icon') && carriesIcon(write)) edits.iconId = await uploadIcon(vra, write);
  await vra.put(ITEMS + apiPath`/${live.id}`, { ...live.raw, ...edits });
  return { id: live.id };
}

async function itemNamed(vra: VraClient, name: string): Promise<Live<Spec, Wire> | undefined> {
  const found = (await listItems(vra)).filter((live) => normalText(live.name) === name);
  if (found.length < 2) return found[0];
  const bindings = found.map(({ raw }) => raw.providerBinding?.bindingId).join(', ');
  const hint = 'Rename all but one of the blueprints.';
  throw new VraformError('refused', `${found.length} catalog items have this name: ${bindings}.`, { hint });
}

/** The item comes from the import of its blueprint, and may appear a little after that. */
async function create(vra: VraClient, write: Write<Spec>): Promise<Written> {
  const live = await waitToAppear(
    () => itemNamed(vra, write.name),
    write,
    () => write.progress('Waiting for the item to appear'),
  );
  return live ? update(vra, live, { ...write, changes: diffSpecs(schema, live.spec, write.spec) }) : NOT_THERE;
}

async function noBlueprint(vra: VraClient, name: string): Promise<Problem> {
  const names = (await vra.cache.read('catalog-items', 'any', () => listItems(vra))).map((live) => live.name);
  return {
    severity: 'error',
    message: `No published blueprint is named ${quote(name)}, and no ContentPackage of this run brings one.`,
    hint: `${nearestHint(name, names)} Only publishing a blueprint makes a catalog item.`,
  };
}

/** A staging item cannot be requested, so a manifest counts it as inactive. `import` says that it was not the same. */
async function describe(vra: VraClient, live: Live<Spec, Wire>): Promise<Description<Spec>> {
  const described = await describeWithIcon(vra, live);
  if (live.raw.status !== 'STAGING') return described;
  return { ...described, leftOut: [...(described.leftOut ?? []), 'its staging status, which is written as inactive'] };
}

export const catalogItem: Kind<Spec, Wire> = {
  name: 'CatalogItem',
  schema,
  files: iconFiles('icons/catalog-items'),
  manifest: { describe },
  comparison: { ...iconComparison<Spec, Wire>(), access: describeItemAccess },
  lifecycle: { fixedName: true, onlyAttached: true },
  midway: () => [],

  dependencies: {
    tags: ({ name }) => ({
      provides: [`catalog-item:${name}`],
      needs: [ACCESS_TAG],
      // A second import of the blueprint may reset the item's settings.
      resetBy: [`blueprint:${name}`],
    }),
    order: orderItems,
  },

  takesAway: (_vra, step) => itemLosses(step),

  async preflight(vra, change) {
    if (change.action === 'delete') {
      const from = quote(change.live.raw.serviceRef?.label ?? '');
      const message = `A catalog item cannot be deleted. It is taken out of the service ${from}, so nobody can request it.`;
      return [{ severity: 'warning', message, hint: 'Its blueprint, settings and deployments stay.' }];
    }
    return change.live || change.isProvided(`blueprint:${change.name}`) ? [] : [await noBlueprint(vra, change.name)];
  },

  api: {
    role: 'catalog administrator',
    perTenant: true,
    list: listItems,
    read,
    create,
    update,

    async remove(vra, live) {
      await vra.put(ITEMS + apiPath`/${live.id}`, { ...live.raw, serviceRef: null });
      return {};
    },
  },
};
