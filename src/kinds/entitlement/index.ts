import { normalize } from '../../core/normal-form.js';
import { refId, refLabel, refName } from '../../core/ref.js';
import { referableKinds } from '../../core/references.js';
import type { VraClient } from '../../vra/client.js';
import { PRINCIPAL_SOURCES } from '../identity/principal-tags.js';
import type { Kind, Observation } from '../kind.js';
import { describeAccess } from './access.js';
import { api } from './api.js';
import { checkRemoval, checkSpec, checkWrite } from './checks.js';
import type { LiveEntitlement, Wire } from './codec.js';
import { encodeExpiry, expiredOn, expiryLike, NEVER } from './expiry.js';
import { entitlementLosses, leavesDraft } from './losses.js';
import { checkPriorities, observePriority } from './priority.js';
import { checkDeclaredRivals } from './rivals.js';
import { type Spec, schema } from './schema.js';
import { tagsOf } from './tags.js';

function inSameGroup({ businessGroup: a }: Spec, { businessGroup: b }: Spec): boolean {
  return refId(a) && refId(b) ? refId(a) === refId(b) : refName(a) === refName(b);
}

/** A live spec leaves out `hidden: false` and `expires: never`. A manifest may say them, to undo a console edit. */
function respell({ expires, catalogItems }: Spec, { spec, raw }: LiveEntitlement): Spec {
  const saysHidden = catalogItems?.some(({ hidden }) => hidden !== undefined);
  return {
    ...spec,
    businessGroup: { id: refId(spec.businessGroup) ?? '' },
    catalogItems: spec.catalogItems?.map((item) => (saysHidden ? { ...item, hidden: item.hidden ?? false } : item)),
    expires: expires && expiryLike(expires, raw),
  };
}

async function observe(vra: VraClient, wanted: Spec, live: LiveEntitlement): Promise<Observation<Spec>> {
  const priority = await observePriority(vra, wanted, live);
  const spec = respell(wanted, { ...live, spec: priority.spec ?? live.spec });
  const { status, expires } = wanted;
  const expiring = expires === undefined ? live.raw : { ...live.raw, expiryDate: encodeExpiry(expires) };
  const day = status === 'active' && live.spec.status !== 'active' && expiredOn(expiring);
  if (!day) return { ...priority, spec };
  const why = `It expired on ${day}, so it gives nothing and is not switched on. Set \`expires\` to a later date or to never, or declare \`status: inactive\`.`;
  return { ...priority, spec: { ...spec, status }, notChecked: [priority.notChecked, why].filter(Boolean).join(' ') };
}

/** What the first request of a create makes. */
function emptyDraft({ businessGroup, description, actionsOnlyForTheseItems, expires }: Spec): Spec {
  const sent = { businessGroup, description, actionsOnlyForTheseItems };
  return normalize(schema, { ...sent, status: 'draft', expires: expires && NEVER });
}

export const entitlement: Kind<Spec, Wire> = {
  name: 'Entitlement',
  schema,
  api,
  identity: [{ field: 'businessGroup', same: inSameGroup }],
  lifecycle: { nearestUndo: (before, after) => (leavesDraft(before, after) ? { status: 'inactive' } : undefined) },
  takesAway: entitlementLosses,
  midway: (spec) => [
    { during: 'create', spec: emptyDraft(spec) },
    { during: 'create', spec, unsettled: ['status'] },
    { during: 'delete', spec: { ...spec, status: 'inactive' } },
  ],

  columns: ({ businessGroup, status, allUsers, principals = [] }) => ({
    businessGroup: refLabel(businessGroup),
    status,
    principals: allUsers ? ['all users'] : principals,
  }),

  manifest: {
    normalize: (spec) => normalize(schema, { ...spec, principals: spec.principals?.map((name) => name.toLowerCase()) }),
    check: checkSpec,
    checkTogether: (objects) => [...checkPriorities(objects), ...checkDeclaredRivals(objects)],
  },

  dependencies: {
    tags: tagsOf,
    // The first release deleted a business group with no right to list entitlements, and an upgrade needs no new role.
    mayUse: [...PRINCIPAL_SOURCES, ...referableKinds(schema)],
  },

  comparison: {
    access: describeAccess,
    observe: (vra, { spec }, live) => live && observe(vra, spec, live),
  },

  preflight: (vra, step) => (step.action === 'delete' ? checkRemoval(vra) : checkWrite(vra, step)),
};
