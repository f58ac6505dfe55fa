import { expect } from 'vitest';
import { CAPACITY, deployment, liveDeployment } from '../support/catalog.js';
import { names, oneOf, some, text } from '../support/fixture-parts.js';
import { CONSUMER, entry } from '../support/raw.js';

const inputOf = ({ request }, field) => entry(entry(request.requestData, 'vm', 'provider-vm'), field).value;
const replace = (set, check) => ({ title: Object.keys(set).join(), set, check, action: 'replace' });
const reword = (description, marked) => ({
  title: `the description ${description}`,
  releases: ['7.6'],
  set: { description },
  check: (live) => expect([live.description, live.request.description]).toEqual([marked, '[vraform:subject] Text']),
});
const markerOf = (view) => !view.parentResourceId && /^\[vraform:(.*?)\]/.exec(view.description ?? '')?.[1];
const anySpec = some({
  description: text,
  power: oneOf('on', 'off'),
  leaseEnd: oneOf('2099-01-31'),
  inputs: oneOf({ vm: { cpu: 2 } }),
});

export default {
  kind: 'Deployment',
  renames: false,
  list: async ({ raw }) =>
    (await raw.list(`${CONSUMER}/resourceViews`, 'name'))
      .filter(markerOf)
      .map((row) => ({ name: markerOf(row), id: row.resourceId, row })),
  read: liveDeployment,

  contract: [
    {
      title: 'a deployment',
      spec: deployment('subject', { inputs: { vm: { cpu: 2 } } }).spec,
      beside: [CAPACITY],
      rig: { requestDurationMs: 5 },
      options: { allowReplace: true },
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
        replace({ requestedFor: 'alice@example.com', description: 'Text', reasons: 'Launch' }, ({ request }) =>
          expect(request).toMatchObject({
            requestedFor: 'alice@example.com',
            description: '[vraform:subject] Text',
            reasons: 'Launch',
          }),
        ),
        reword('Other', '[vraform:subject]: Other'),
        reword('Text', '[vraform:subject]: Text'),
        reword(undefined, '[vraform:subject]:'),
      ],
    },
  ],

  bystanders: [deployment('their-app', { businessGroup: 'their-group' })],
  chaos: ({ maybe, pick }) => [maybe(deployment('own-app', { power: pick('on', 'off') }))],

  adopt: ({ draw }) => draw(names(2)).map((name) => deployment(name, draw(anySpec))),
  consoleEdits: [
    async ({ raw }, [{ metadata }]) => {
      const { name } = metadata;
      const views = await raw.list(`${CONSUMER}/resourceViews`, 'name');
      const root = views.find(({ description }) => description?.startsWith(`[vraform:${name.replace(']', '\\]')}]`));
      const machine = views.find((view) => view.parentResourceId === root.resourceId && view.status);
      const actions = `${CONSUMER}/resources/${machine.resourceId}/actions`;
      const { id } = (await raw.list(actions)).find(({ bindingId }) => /Power(On|Off)$/.test(bindingId));
      const request = await raw.post(`${actions}/${id}/requests`, await raw.get(`${actions}/${id}/requests/template`));
      while ((await raw.get(`${CONSUMER}/requests/${request}`)).state !== 'SUCCESSFUL');
      return { name, field: 'power' };
    },
  ],
};
