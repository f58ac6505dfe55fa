import { normalize } from '../../core/normal-form.js';
import { refLabel } from '../../core/ref.js';
import { destroyWhileEntitled } from '../entitlement/destroy-order.js';
import { entitlementTag } from '../entitlement/tags.js';
import { ACCESS_TAG } from '../identity/principals.js';
import type { Kind } from '../kind.js';
import { replaceFor } from '../wire.js';
import { catalogItemTag, checkChange, checkDestroy, checkSpec } from './checks.js';
import { describeDeployment, observeDeployment } from './compare.js';
import { listDeployments, type Raw, readDeployment } from './live.js';
import { takesAway } from './losses.js';
import { nearestUndo } from './machines/losses.js';
import { type Spec, schema } from './schema.js';
import { change, destroy, provision } from './writes.js';

export const deployment: Kind<Spec, Raw> = {
  name: 'Deployment',
  schema,
  midway: (spec) => [{ during: 'create', spec, unsettled: ['power', 'leaseEnd', 'owner'] }],

  lifecycle: {
    howToChange: replaceFor('catalogItem', 'businessGroup', 'requestedFor', 'inputs', 'extraInputs', 'secretInputs'),
    nearestUndo,
    fixedName: true,
  },

  takesAway,

  manifest: {
    normalize: (spec) =>
      normalize(schema, { ...spec, description: spec.description?.trim(), reasons: spec.reasons?.trim() }),
    check: checkSpec,
    describe: async (vra, live) => ({ spec: await describeDeployment(vra, live) }),
  },

  dependencies: {
    tags: ({ spec }) => ({
      needs: [
        `capacity:${refLabel(spec.businessGroup)}`,
        catalogItemTag(spec),
        'service',
        entitlementTag(spec.businessGroup),
        ACCESS_TAG,
      ],
    }),
    order: destroyWhileEntitled,
  },

  comparison: { observe: (vra, wanted, live) => live && observeDeployment(vra, wanted.spec, live) },

  preflight: (vra, step) => (step.action === 'delete' ? checkDestroy(vra, step) : checkChange(vra, step)),

  api: {
    role: 'business group user',
    perTenant: true,
    list: listDeployments,
    read: readDeployment,
    create: provision,
    update: change,
    remove: destroy,
  },
};
