import { expect } from 'vitest';
import { describeContract } from '../support/contract.js';
import { PATHS } from '../support/raw.js';

for (const [type, suffix] of [
  ['compute', 'ComputeResource'],
  ['storage', 'Storage'],
]) {
  describeContract({
    title: `a ${type} policy`,
    kind: 'ReservationPolicy',
    spec: { type, description: 'First' },
    read: (rig, name) => rig.raw.named(PATHS.ReservationPolicy, name),
    created: (live) =>
      expect(live).toMatchObject({
        description: 'First',
        reservationPolicyTypeId: `Infrastructure.Reservation.Policy.${suffix}`,
      }),
    stages: [
      {
        title: 'description',
        set: { description: 'Two\nlines' },
        check: (live) => expect(live.description).toBe('Two\nlines'),
      },
      {
        title: 'unset description',
        set: { description: undefined },
        check: (live) => expect(live.description).toBeFalsy(),
      },
    ],
  });
}

describeContract({
  title: 'a key pair',
  kind: 'KeyPair',
  spec: { computeResource: 'aws-us-east-1', secretKey: { fromEnv: 'DEPLOY_KEY' } },
  prepare: (rig) => Object.assign(rig.env, { DEPLOY_KEY: 'private-key-material' }),
  read: (rig, name) => rig.raw.named(PATHS.KeyPair, name),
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
});
