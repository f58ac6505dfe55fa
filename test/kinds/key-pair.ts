import { expect } from 'vitest';
import { names, oneOf, withSome } from '../support/fixture-parts.js';
import { PATHS } from '../support/raw.js';
import { manifest } from '../support/rig.js';

const REGION = { computeResource: 'aws-us-east-1' };
const secretKey = { fromEnv: 'SECRET' };

export default {
  kind: 'KeyPair',
  path: PATHS.KeyPair,

  contract: [
    {
      title: 'a key pair',
      spec: { computeResource: 'aws-us-east-1', secretKey: { fromEnv: 'DEPLOY_KEY' } },
      prepare: (rig) => Object.assign(rig.env, { DEPLOY_KEY: 'private-key-material' }),
      created(live, rig) {
        const sent = rig.sandbox.requests.find(({ method, path }) => method === 'POST' && path === PATHS.KeyPair);
        expect(sent.body).toEqual({
          name: 'subject',
          computeResourceId: live.computeResourceId,
          secretKey: 'private-key-material',
        });
      },
      // Its region is part of its identity and its secret is write-only, so the name is all that an update can change.
      stages: [],
    },
  ],

  unmanaged: [manifest('KeyPair', 'their-key', REGION)],
  chaos: ({ maybe }) => [maybe(manifest('KeyPair', 'own-key', { ...REGION, secretKey }))],

  adopt: ({ draw }) =>
    draw(names(2)).map((name) => manifest('KeyPair', name, draw(withSome(REGION, { secretKey: oneOf(secretKey) })))),
};
