import { VraformError } from '../../core/errors.js';
import { isRecord, type JsonObject } from '../../core/json.js';
import { type Ref, refName, refText } from '../../core/ref.js';
import { nearestHint, normalText, quote } from '../../core/text.js';
import { apiPath, type VraClient } from '../../vra/client.js';
import { isUnavailable } from '../../vra/errors.js';
import { mark } from '../../vra/marker.js';
import type { Query } from '../../vra/paging.js';
import type { Problem } from '../kind.js';
import { refuseOn } from '../refusals.js';
import { checkInputs, combineInputs, mergeInputs, textsIn } from './inputs.js';
import { withMachines } from './machines/template.js';
import { CONSUMER, type Labelled, type Organization } from './requests.js';
import type { Spec } from './schema.js';

export interface CatalogItem {
  catalogItemId: string;
  name: string;
  description?: string | null;
  entitledOrganizations?: Organization[] | null;
  serviceRef?: Labelled | null;
  catalogItemTypeRef?: Labelled | null;
  outputResourceTypeRef?: Labelled | null;
}

export type Template = JsonObject & { data?: JsonObject | null };

const DEPLOYMENT_TYPE = 'composition.resource.type.deployment';

export function listCatalogItems(vra: VraClient, query: Query = {}): Promise<CatalogItem[]> {
  return vra.list<CatalogItem>(`${CONSUMER}/entitledCatalogItemViews`, {
    query,
    key: (item) => item.catalogItemId,
    orderBy: ['name asc', 'id'],
  });
}

/** The catalog as this run first read it, for plans. A write lists it afresh, since an earlier step may add an item. */
export function catalogFor(vra: VraClient, onBehalfOf: string | undefined): Promise<CatalogItem[]> {
  return vra.cache.read(`catalog-items/${onBehalfOf ?? ''}`, 'any', () => listCatalogItems(vra, { onBehalfOf }));
}

export function itemsCalled(items: readonly CatalogItem[], ref: Ref): CatalogItem[] {
  return items.filter((item) =>
    typeof ref === 'string' ? normalText(item.name) === ref : item.catalogItemId === ref.id,
  );
}

export function isEntitled(item: CatalogItem, groupId: string): boolean {
  return item.entitledOrganizations?.some(({ subtenantRef }) => subtenantRef === groupId) ?? true;
}

export function chooseItem(items: readonly CatalogItem[], spec: Spec, groupId: string): CatalogItem {
  const shown = quote(refText(spec.catalogItem));
  const refuse = (message: string, hint: string): VraformError => new VraformError('refused', message, { hint });
  const named = itemsCalled(items, spec.catalogItem);
  const [item, ...others] = named.filter((each) => isEntitled(each, groupId));
  if (named.length === 0) {
    const names = items.map(({ name }) => name);
    const hint = `${nearestHint(refText(spec.catalogItem), names)} An item must be published and entitled to be seen.`;
    throw refuse(`There is no catalog item ${shown} that this user may request.`, hint);
  }
  if (!item) {
    const group = refName(spec.businessGroup) ?? groupId;
    const hint = 'The user must be a member of the group, and the group needs an entitlement to the item.';
    throw refuse(`This user may not request ${shown} in the business group ${group}.`, hint);
  }
  if (others.length > 0) {
    const ids = [item, ...others].map(({ catalogItemId }) => catalogItemId).join(', ');
    throw refuse(`Several catalog items are named ${shown}.`, `Choose one with { id: ... }: ${ids}.`);
  }
  if (item.outputResourceTypeRef?.id !== DEPLOYMENT_TYPE) {
    const hint = 'Put it in a composite blueprint, and request that.';
    throw refuse(
      `${shown} does not make a deployment, so a later run could not find it and would request it again.`,
      hint,
    );
  }
  return item;
}

export function requestsPath(itemId: string): string {
  return CONSUMER + apiPath`/entitledCatalogItems/${itemId}/requests`;
}

export async function readTemplate(
  vra: VraClient,
  itemId: string,
  businessGroupId: string,
  requestedFor: string | undefined,
): Promise<Template> {
  try {
    return await vra.get<Template>(`${requestsPath(itemId)}/template`, { businessGroupId, requestedFor });
  } catch (error) {
    if (!isUnavailable(error)) throw error;
    throw new VraformError('refused', `The appliance gives no request template: ${error.message}`, {
      hint: 'Check the entitlement, and that requestedFor is a member whom this user may request for.',
    });
  }
}

/** The inputs that the template has no place for. */
export function misfits({ data }: Template, { inputs = {}, extraInputs = {} }: Spec): Problem[] {
  return [
    ...checkInputs(data ?? {}, inputs, ['inputs'], 'extraInputs'),
    ...checkInputs(data ?? {}, extraInputs, ['extraInputs']),
  ];
}

/** The template, filled in. Refuses inputs that it has no place for. */
export function fillTemplate(template: Template, name: string, spec: Spec, secretInputs: JsonObject): JsonObject {
  const data = template.data ?? {};
  const { extraInputs, ...secrets } = secretInputs;
  const extraSecrets = isRecord(extraInputs) ? extraInputs : {};
  refuseOn([
    ...misfits(template, spec),
    ...checkInputs(data, secrets, ['secretInputs'], '"extraInputs" in the same JSON'),
    ...checkInputs(data, extraSecrets, ['secretInputs', 'extraInputs']),
  ]);
  const inputs = [spec.inputs ?? {}, spec.extraInputs ?? {}, secrets, extraSecrets].reduce(combineInputs);
  return {
    ...template,
    requestedFor: spec.requestedFor ?? template.requestedFor,
    description: mark(name, spec.description),
    reasons: spec.reasons ?? null,
    data: withMachines(mergeInputs(data, inputs), spec.machines),
  };
}

/** Each value is also registered as a secret by itself, because an error from the appliance may quote just one. */
export function parseSecretInputs(vra: VraClient, json: string | undefined): JsonObject {
  let inputs: unknown;
  try {
    inputs = JSON.parse(json ?? '{}');
  } catch {
    // The parser's error would quote the secret, so it is dropped for the message below.
  }
  if (!isRecord(inputs)) {
    const hint = 'Write it as {"component": {"field": "value"}}.';
    throw new VraformError('invalid', 'The value of secretInputs is not a JSON object.', { hint });
  }
  for (const { text } of textsIn(inputs)) vra.redactor.add(text);
  return inputs;
}
