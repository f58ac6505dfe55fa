import { expect } from 'vitest';
import { CAPACITY, deployment, liveDeployment } from '../support/catalog.js';
import { describeContract } from '../support/contract.js';
import { entry } from '../support/raw.js';

const inputOf = ({ request }, field) => entry(entry(request.requestData, 'vm', 'provider-vm'), field).value;
const replace = (set, check) => ({ title: Object.keys(set).join(), set, check, action: 'replace' });

describeContract({
  title: 'a deployment',
  kind: 'Deployment',
  spec: deployment('subject', { inputs: { vm: { cpu: 2 } } }).spec,
  beside: [CAPACITY],
  renames: false,
  rig: { requestDurationMs: 5 },
  options: { allowReplace: true },
  read: liveDeployment,
  created: (live) => expect([live.power, inputOf(live, 'cpu')]).toEqual([['On'], 2]),
  stages: [
    { title: 'power off', set: { power: 'off' }, check: (live) => expect(live.power).toEqual(['Off']) },
    {
      title: 'a date',
      set: { leaseEnd: '2099-06-30' },
      check: (live) => expect(live.leaseEnd).toMatch(/^2099-06-30T23:59/),
    },
    {
      title: 'power and lease at once',
      set: { power: 'on', leaseEnd: '2099-07-01T12:00:00+02:00' },
      check: (live) => expect([live.power, live.leaseEnd]).toEqual([['On'], '2099-07-01T10:00:00.000Z']),
    },
    replace({ inputs: { vm: { cpu: 4, _cluster: 2 } }, power: 'off' }, (live) =>
      expect([live.power, inputOf(live, 'cpu'), live.leaseEnd]).toEqual([
        ['Off', 'Off'],
        4,
        '2099-07-01T10:00:00.000Z',
      ]),
    ),
    replace({ description: 'Text', reasons: 'Launch' }, ({ request }) =>
      expect(request).toMatchObject({ description: '[vraform:subject] Text', reasons: 'Launch' }),
    ),
    replace({ requestedFor: 'alice@example.com' }, ({ request }) =>
      expect(request.requestedFor).toBe('alice@example.com'),
    ),
    replace({ description: undefined }, ({ request }) => expect(request.description).toBe('[vraform:subject]')),
  ],
});
