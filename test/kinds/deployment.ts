import { expect } from 'vitest';
import { CAPACITY, deployment, liveDeployment } from '../support/catalog.js';
import { names, oneOf, some, text } from '../support/fixture-parts.js';
import { CONSUMER, entry } from '../support/raw.js';
import { deploymentsIn, machinesOf, requestInConsole } from './deployment/console.js';

const inputOf = ({ request }, field) => entry(entry(request.requestData, 'vm', 'provider-vm'), field).value;
const replace = (set, check) => ({ title: Object.keys(set).join(), set, check, action: 'replace' });
const reword = (description, marked) => ({
  title: `the description ${description}`,
  releases: ['7.6'],
  set: { description },
  check: (live) => expect([live.description, live.request.description]).toEqual([marked, '[vraform:subject] Text']),
});
const resize = (title, vm, expected, more = {}) => ({
  title,
  set: { machines: { vm }, allowReboot: true },
  check: async (live, rig) => expect(await machinesOf(rig, live.id)).toMatchObject(expected),
  ...more,
});
const dataDisk = (sizeGB) => [{ label: 'Data', sizeGB }];
/** Its machines, and the disks of each. */
const partsOf = (root, views) =>
  views
    .filter((view) => view.parentResourceId === root.resourceId && view.data.DISK_VOLUMES)
    .flatMap(({ resourceId, data }) => [
      resourceId,
      ...data.DISK_VOLUMES.map((_, index) => `${resourceId} disk ${index}`),
    ]);
const markerOf = (view) => !view.parentResourceId && /^\[vraform:(.*?)\]/.exec(view.description ?? '')?.[1];
/** The manifests here adopt a deployment under its own name, and such names start so. */
const ADOPTED = 'own-console';
const nameOf = (view) => markerOf(view) || (!view.parentResourceId && view.name.startsWith(ADOPTED) && view.name);
const adopting = (name, spec = {}) => deployment(name, { adopt: name, ...spec });
const anySpec = some({
  description: text,
  power: oneOf('on', 'off'),
  leaseEnd: oneOf('2099-01-31'),
  inputs: oneOf({ vm: { cpu: 2 } }),
});

export default {
  kind: 'Deployment',
  renames: false,
  async list({ raw }) {
    const views = await raw.list(`${CONSUMER}/resourceViews?withExtendedData=true`, 'name');
    return views
      .filter(nameOf)
      .map((row) => ({ name: nameOf(row), id: row.resourceId, row, parts: partsOf(row, views) }));
  },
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
        resize('more of all', { cpu: 3, memoryMB: 2048, disks: dataDisk(10), properties: { Backup: 'daily' } }, [
          { cpu: 3, memory: 2048, disks: [16, 10], properties: { Backup: 'daily' } },
        ]),
        resize('a larger disk', { disks: dataDisk(20) }, [
          { cpu: 3, disks: [16, 20], properties: { Backup: 'daily' } },
        ]),
        resize('a scale-out', { count: 3, cpu: 3 }, Array(3).fill({ cpu: 3, status: 'On' }), { releases: ['7.6'] }),
        resize('a scale-in', { count: 1 }, [{ disks: [16, 20] }], { releases: ['7.6'] }),
        {
          title: 'another owner',
          set: { owner: 'bob@example.com', machines: undefined },
          check: async (live, { raw }) =>
            expect((await raw.get(`${CONSUMER}/resources/${live.id}`)).owners).toMatchObject([
              { ref: 'bob@example.com' },
            ]),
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
    {
      title: 'an adopted deployment',
      name: ADOPTED,
      spec: adopting(ADOPTED, { power: 'off' }).spec,
      beside: [CAPACITY],
      rig: { requestDurationMs: 5 },
      makeInConsole: requestInConsole,
      createsBy: 'update',
      nth: (index) => ({ name: `${ADOPTED}-${index}`, spec: adopting(`${ADOPTED}-${index}`, { power: 'off' }).spec }),
      async read(rig, name) {
        const root = (await deploymentsIn(rig)).find((view) => view.name === name);
        return root && { id: root.resourceId };
      },
      created: async ({ id }, rig) => expect(await machinesOf(rig, id)).toMatchObject([{ status: 'Off' }]),
      stages: [
        resize('more of all', { cpu: 2, disks: dataDisk(10) }, [{ cpu: 2, disks: [16, 10], reboots: 0 }]),
        resize('a scale-out', { count: 2 }, [{ disks: [16, 10] }, { status: 'Off' }], { releases: ['7.6'] }),
      ],
    },
  ],

  async takeOver(rig) {
    await requestInConsole(rig, ADOPTED);
    return [adopting(ADOPTED, { machines: { vm: { cpu: 2, disks: dataDisk(3) } }, allowReboot: true })];
  },
  history: { isBeyondOwns: (row) => !markerOf(row) },

  unmanaged: [deployment('their-app', { businessGroup: 'their-group' })],
  chaos: ({ maybe, pick, phase, release }) => {
    const count = phase === 1 && release !== '7.0' ? 2 : undefined;
    const vm = { count, cpu: pick(1, 2), disks: dataDisk(5 + phase), properties: { Backup: pick('daily', 'weekly') } };
    const owner = pick(undefined, undefined, 'bob@example.com');
    return [maybe(deployment('own-app', { power: pick('on', 'off'), machines: { vm }, allowReboot: true, owner }))];
  },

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
