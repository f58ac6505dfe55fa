import { normalize } from '../../core/normal-form.js';
import { refName } from '../../core/ref.js';
import { ACCESS_TAG } from '../identity/principals.js';
import type { Kind } from '../kind.js';
import { catalogItemTag, checkChange, checkDestroy, checkSpec } from './checks.js';
import { describeDeployment, observeDeployment } from './compare.js';
import { listDeployments, type Raw, readDeployment } from './live.js';
import { type Spec, schema } from './schema.js';
import { change, destroy, provision } from './writes.js';

export const deployment: Kind<Spec, Raw> = {
  name: 'Deployment',
  schema,
  role: 'business group user',
  refersTo: ['BusinessGroup'],
  replaceOn: ['catalogItem', 'businessGroup', 'requestedFor', 'description', 'reasons', 'inputs'],
  fixedName: true,
  runsMachines: true,
  stepwise: true,
  setAfterCreate: ['power', 'leaseEnd'],

  tidy: (spec) => normalize(schema, { ...spec, description: spec.description?.trim(), reasons: spec.reasons?.trim() }),
  check: checkSpec,
  references: ({ businessGroup: ref }) => (ref ? [{ kind: 'BusinessGroup', path: ['businessGroup'], ref }] : []),
  tags: (spec) => ({ needs: [`capacity:${refName(spec.businessGroup)}`, catalogItemTag(spec), ACCESS_TAG] }),

  list: listDeployments,
  read: readDeployment,
  observe: async (vra, wanted, live) => (live ? observeDeployment(vra, wanted.spec, live) : {}),
  preflight: checkChange,
  preflightDelete: checkDestroy,
  describe: async (vra, live) => ({ spec: await describeDeployment(vra, live) }),

  create: provision,
  update: change,
  remove: destroy,
};
