import { VraformError } from '../../core/errors.js';
import type { Json, JsonObject } from '../../core/json.js';
import { isBefore, releaseOf } from '../../vra/about.js';
import { apiPath, type VraClient } from '../../vra/client.js';
import { MissingKind, mayBeDone } from '../../vra/errors.js';
import type { Api, Live, Write, Written } from '../kind.js';
import { unlessUnlisted } from '../unanswered.js';
import { touches } from '../wire.js';
import { canonicalForm, formIn } from './form.js';
import type { Raw, Spec } from './schema.js';

export interface Blueprint {
  readonly id: string;
  readonly name?: string | null;
  /** `NA`, `OFF`, `ON` or `INVALID`. Some servers have `usingCustomForm` in its place. */
  readonly customFormStatus?: string | null;
  readonly usingCustomForm?: boolean | null;
  readonly components?: JsonObject | null;
}

const BLUEPRINTS = '/composition-service/api/blueprints';
const SWITCH_ATTEMPTS = 4;

const formPath = (id: string): string => BLUEPRINTS + apiPath`/${id}/forms/requestform`;

export const listBlueprints = (vra: VraClient, $filter?: string): Promise<Blueprint[]> =>
  vra.list<Blueprint>(BLUEPRINTS, { query: { $filter } });

export const findBlueprint = (vra: VraClient, id: string): Promise<Blueprint | undefined> =>
  vra
    .find<Blueprint>(BLUEPRINTS + apiPath`/${id}`)
    .catch((error) => unlessUnlisted(error, id, () => listBlueprints(vra)));

/** Why this appliance has no custom forms, if it is too old for them. */
export async function tooOld(vra: VraClient): Promise<MissingKind | undefined> {
  const release = await releaseOf(vra);
  if (!isBefore(release, 4)) return undefined;
  const message = `Custom forms came with vRA 7.4, and this appliance's release is ${release.productVersion}.`;
  return new MissingKind(
    message,
    'Upgrade the appliance, or limit the forms to other environments with metadata.environments.',
  );
}

async function requireRelease(vra: VraClient): Promise<void> {
  const error = await tooOld(vra);
  if (error) throw error;
}

function isEnabled({ customFormStatus: status, usingCustomForm }: Blueprint): boolean | undefined {
  return status && ['ON', 'OFF', 'NA'].includes(status) ? status === 'ON' : (usingCustomForm ?? undefined);
}

async function formOf(vra: VraClient, blueprint: Blueprint): Promise<Live<Spec, Raw> | undefined> {
  const answer = await vra.find<Json>(formPath(blueprint.id));
  if (!answer) return undefined;
  const [form, enabled] = [formIn(answer), isEnabled(blueprint)];
  return {
    id: blueprint.id,
    name: blueprint.id,
    spec: { source: form && canonicalForm(form), enabled },
    raw: { form, enabled },
    unreadable: form ? undefined : 'the appliance gives it as something other than a JSON object',
    outage: blueprint.customFormStatus === 'INVALID' ? 'the appliance marks it as INVALID' : undefined,
  };
}

/** The forms of these blueprints that requesters may get. A blueprint that says it uses none is not asked. */
export async function formsInUse(vra: VraClient, blueprintIds: readonly string[]): Promise<Live<Spec, Raw>[]> {
  if (blueprintIds.length === 0 || (await tooOld(vra))) return [];
  const rows = (await listBlueprints(vra)).filter((row) => blueprintIds.includes(row.id) && isEnabled(row) !== false);
  return (await Promise.all(rows.map((row) => formOf(vra, row)))).filter((form) => form !== undefined);
}

async function read(vra: VraClient, id: string): Promise<Live<Spec, Raw> | undefined> {
  const blueprint = await findBlueprint(vra, id);
  // A server that ignores letter case answers for `webserver` too, which is not that blueprint's id.
  return blueprint?.id === id ? formOf(vra, blueprint) : undefined;
}

/**
 * These two GETs write, so one that got no answer is sent again only after a look at the blueprint. The engine cannot
 * do that here: it looks only at the fields that the step changes, and at none that the appliance hides.
 */
async function switchForm(vra: VraClient, id: string, enabled: boolean): Promise<void> {
  const verb = enabled ? 'enable' : 'disable';
  for (let attempt = 1; ; attempt++) {
    try {
      await vra.send({ method: 'GET', path: `${formPath(id)}/${verb}`, readOnly: false });
      return;
    } catch (error) {
      if (!mayBeDone(error)) throw error;
      await vra.pause(attempt, error);
      const blueprint = await findBlueprint(vra, id);
      const isOn = blueprint && isEnabled(blueprint);
      if (isOn === enabled) return;
      if (isOn !== undefined && attempt < SWITCH_ATTEMPTS) continue;
      const hint = isOn === undefined ? `Look in the console, and ${verb} it there if need be.` : 'Apply again.';
      throw new VraformError('appliance', `The form is saved, but may not be ${verb}d: ${error.message}`, { hint });
    }
  }
}

/** Whether saving a form switches it on or off is unknown, so the flag is always set afterwards. */
async function save(
  vra: VraClient,
  { name, spec: { source = '', enabled = true }, onCreated }: Write<Spec>,
): Promise<Written> {
  await vra.send({ method: 'POST', path: formPath(name), json: formIn(source) }).catch(async (error: unknown) => {
    if (!mayBeDone(error)) throw error;
    await vra.pause(1, error);
    if ((await read(vra, name))?.spec.source !== source) throw error;
  });
  onCreated?.(name);
  await switchForm(vra, name, enabled);
  return { id: name };
}

export const api: Api<Spec, Raw> = {
  role: 'infrastructure architect or application architect',
  perTenant: true,
  read,
  create: save,

  /** Every blueprint is asked for its form, since no row is known to tell for certain that it has none. */
  async list(vra, filter) {
    await requireRelease(vra);
    const forms = await Promise.all((await listBlueprints(vra, filter)).map((row) => formOf(vra, row)));
    return forms.filter((form) => form !== undefined);
  },

  async find(vra, name) {
    await requireRelease(vra);
    const form = await read(vra, name);
    return form ? [form] : [];
  },

  async update(vra, live, write) {
    if (touches(write.changes, 'source')) return save(vra, write);
    await switchForm(vra, live.id, write.spec.enabled ?? true);
    return {};
  },

  async remove(vra, live) {
    await vra.delete(formPath(live.id));
    return {};
  },
};
