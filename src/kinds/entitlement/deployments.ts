// What a deployment's plan says about entitlements. Nothing is read here unless the deployment has been turned away.

import { refId, refLabel, refName } from '../../core/ref.js';
import type { VraClient } from '../../vra/client.js';
import { unlessUnavailable } from '../../vra/errors.js';
import { businessGroupTag, visibleGroups } from '../business-group/index.js';
import { catalogFor, isEntitled, itemsCalled } from '../deployment/catalog.js';
import type { Spec } from '../deployment/schema.js';
import type { Preflight, Problem, Removal, Tag } from '../kind.js';
import { DESTROY } from './actions.js';
import { whyNoDestroy, whyNotRequestable } from './explain.js';
import { destroyTag, entitlementTag } from './tags.js';

/** Undefined when there is nothing to say, so that the request's own checks go ahead. */
export async function checkEntitled(
  vra: VraClient,
  { spec, idOf, isChanging }: Preflight<Spec, unknown>,
): Promise<Problem[] | undefined> {
  const { catalogItem, businessGroup, requestedFor } = spec;
  const groupId = idOf(['businessGroup']);
  if (groupId === undefined) return undefined;
  const offered = itemsCalled(await catalogFor(vra, requestedFor), catalogItem);
  if (offered.some((item) => isEntitled(item, groupId))) return undefined;
  const path = ['catalogItem'];
  if (isChanging(entitlementTag(businessGroup))) {
    const message = 'The catalog item and inputs cannot be checked until the entitlement is in place.';
    return [{ severity: 'warning', message, hint: 'They are checked before the request is sent.', path }];
  }
  const cause = await whyNotRequestable(vra, catalogItem, groupId, requestedFor);
  if (!cause) return undefined;
  const remedies: Tag[] = [
    'service',
    `catalog-item:${refName(catalogItem)}`,
    businessGroupTag(refName(businessGroup) ?? ''),
  ];
  if (!remedies.some(isChanging)) return [{ severity: 'error', ...cause, path }];
  return [
    {
      severity: 'warning',
      ...cause,
      message: `${cause.message} Unless an earlier step changes that, this one fails.`,
      path,
    },
  ];
}

export function checkDestroyable({ spec: { businessGroup }, isProvided }: Preflight<Spec, unknown>): Problem[] {
  if (!isProvided(entitlementTag(businessGroup)) || isProvided(destroyTag(businessGroup))) return [];
  const message = `No declared entitlement of ${refLabel(businessGroup)} gives the destroy action. Unless an undeclared entitlement gives it, this deployment cannot be destroyed later.`;
  return [{ severity: 'warning', message, hint: `Add { name: ${DESTROY} } to an entitlement's actions.` }];
}

/** `refusals` say that the appliance offers no destroy action. */
export async function explainNoDestroy(
  vra: VraClient,
  { live: { spec }, isChanging }: Removal<Spec, unknown>,
  refusals: readonly Problem[],
): Promise<Problem[]> {
  if (refusals.length === 0) return [];
  const groupId = refId(spec.businessGroup) ?? '';
  const group = (await visibleGroups(vra).catch(unlessUnavailable))?.find(({ id }) => id === groupId);
  if ([group?.name ?? '', { id: groupId }].some((ref) => isChanging(destroyTag(ref)))) {
    const hint =
      'An earlier step writes an entitlement with the destroy action. This step fails unless that entitlement covers this deployment.';
    return refusals.map((refusal) => ({ ...refusal, severity: 'warning', hint }));
  }
  const cause = await whyNoDestroy(vra, spec.catalogItem, groupId);
  return refusals.map((refusal) =>
    cause ? { ...refusal, message: `${refusal.message} ${cause.message}`, hint: cause.hint } : refusal,
  );
}
