import { describe, expect, test } from 'vitest';
import { parseShare } from '../../../src/kinds/reservation/usage.js';
import { answer, failing, rewrite, UNAVAILABLE } from '../../support/answers.js';
import { deployment, liveDeployment } from '../../support/catalog.js';
import { leftOutOf, lossesOf, warningsOf } from '../../support/losses.js';
import { entry, PATHS } from '../../support/raw.js';
import { externalProfile, isWrite, manifest, RELEASES, refusal, startRig, vsphere } from '../../support/rig.js';

const path = (number, more = {}) => ({ path: `datastore-${number}`, sizeGB: 100, ...more });
const room = (spec = {}, metadata = {}) => manifest('Reservation', 'room', vsphere(spec), metadata);
const GONE = room({}, { absent: true });
const INFO = /reservations\/info$/;
const liveRoom = ({ raw }) => raw.named(PATHS.Reservation, 'room');

/** Two machines, each with 1024 MB and with 16 GB on datastore-1, that the project then stops declaring. */
async function withMachines(release, spec = {}) {
  const rig = await startRig({ release, requestDurationMs: 5 });
  rig.declare(room(spec), deployment('app', { inputs: { vm: { _cluster: 2 } } }));
  await rig.converge();
  return rig;
}

function planOf(rig, ...manifests) {
  rig.declare(...manifests);
  return rig.plan();
}

describe.each(RELEASES)('under running machines on %s', (release) => {
  test('the storage path, the compute resource and the reservation stay', async () => {
    const rig = await withMachines(release);
    const requests = await rig.requestsOf(async () => {
      for (const [declared, reason] of [
        [room({ storage: [path(2)] }), /Dropping the storage path "datastore-1" would strand machines.*enabled: false/],
        [room({ computeResource: 'Cluster-B' }), /another compute resource would strand them/],
        [GONE, /cannot be deleted while it holds machines/],
        [room({ businessGroup: 'Finance' }), /cannot be replaced while it holds machines/],
      ]) {
        rig.declare(declared);
        expect(await refusal(rig.apply({ allowReplace: true }))).toMatch(reason);
      }
    });
    expect(requests.filter(isWrite)).toEqual([]);

    rig.declare(room({ storage: [path(1, { enabled: false }), path(2)] }));
    expect(lossesOf(await rig.converge())).toEqual(['the placing of new disks on datastore-1']);
  });

  test('a size that is cut below its use is a warning, and one above it is not', async () => {
    const rig = await withMachines(release);
    const tight = await planOf(rig, room({ memoryMB: 1024, machineQuota: 1, storage: [path(1, { sizeGB: 20 })] }));
    expect(warningsOf(tight).sort()).toEqual([
      'machineQuota is cut to 1, but its machines already use 2.',
      'memoryMB is cut to 1024, but its machines already use 2048.',
      'storage[datastore-1].sizeGB is cut to 20, but its machines already use 32.',
    ]);
    const roomy = await planOf(rig, room({ memoryMB: 2048, storage: [path(1, { sizeGB: 32 })] }));
    expect(warningsOf(roomy)).toEqual([]);
    expect(lossesOf(roomy)).toEqual(['2048 MB of memory', '68 GB on the storage path datastore-1']);
  });

  test('a path that was swapped in the console does not hide them from a delete', async () => {
    const rig = await withMachines(release, { storage: [path(1), path(2)] });
    await rig.raw.edit(PATHS.Reservation, 'room', (live) => entry(live, 'reservationStorages').items.shift());
    expect(await refusal(planOf(rig, GONE))).toMatch(/holds machines that take 32% of its storage/);
    answer(rig, INFO, failing(404));
    expect(await refusal(planOf(rig, GONE))).toMatch(/holds 2 machines/);
    answer(rig, /resourceViews$/, failing(403));
    expect(warningsOf(await planOf(rig, GONE))).toEqual([expect.stringMatching(/does not show whether it holds/)]);
  });

  test('the reservation goes in the same run as they do', async () => {
    const rig = await withMachines(release);
    await rig.converge({ destroy: true });
    expect(await liveRoom(rig)).toBeUndefined();
  });

  test('the reservation stays when the run destroys only some of them', async () => {
    const rig = await withMachines(release);
    rig.declare(room(), deployment('other'));
    await rig.converge();
    const { steps } = await rig.apply({ destroy: true });
    expect(steps.at(-1)).toMatchObject({ status: 'failed', message: expect.stringContaining('holds machines') });
    expect(await liveRoom(rig)).toBeDefined();
    expect(await liveDeployment(rig, 'app')).toBeDefined();
  });
});

test('an empty path may go on 7.6, and 7.0 warns that it cannot tell', async () => {
  const drop = async (release) => planOf(await withMachines(release, { storage: [path(1), path(2)] }), room());
  const [early, late] = [await drop('7.0'), await drop('7.6')];
  expect(warningsOf(early)).toEqual([
    expect.stringMatching(/does not show whether machines have disks on "datastore-2"/),
  ]);
  expect(warningsOf(late)).toEqual([]);
  expect(lossesOf(late)).toEqual(['the storage path datastore-2']);
});

test.each([...UNAVAILABLE, ['failing', failing(500)]])(
  'on 7.0 with a summary that is %s, the machines are asked, and then the plan warns',
  async (_how, reply) => {
    const rig = await withMachines('7.0');
    answer(rig, INFO, reply);
    expect(await refusal(planOf(rig, GONE))).toMatch(/holds 2 machines \(Development/);
    answer(rig, /resourceViews$/, reply);
    for (const declared of [
      GONE,
      room({ storage: [path(2)] }),
      room({ computeResource: 'Cluster-B' }),
      room({ memoryMB: 1 }),
    ])
      expect(warningsOf(await planOf(rig, declared))).toEqual([expect.stringMatching(/appliance does not show/)]);
  },
);

test('a machine that arrives after the plan stops the swap of its path', async () => {
  const rig = await startRig({ requestDurationMs: 5 });
  rig.declare(room());
  await rig.converge();
  rig.declare(room({ storage: [path(2)] }));
  const confirm = async () => {
    rig.declare(deployment('late'));
    await rig.converge();
    return true;
  };
  expect(await refusal(rig.apply({ confirm }))).toContain('would strand machines');
});

describe('a property that is not text', () => {
  const flagged = (encrypted) => ({
    type: 'complex',
    classId: 'iaas-custom-property',
    values: { entries: [{ key: 'encrypted', value: { type: 'boolean', value: encrypted } }] },
  });
  async function withEntry(value) {
    const rig = await startRig();
    rig.declare(room());
    await rig.converge();
    await rig.raw.edit(PATHS.Reservation, 'room', (live) => live.extensionData.entries.push({ key: 'Key', value }));
    return rig;
  }

  test.each([{ type: 'secureString', value: 'cipher' }, flagged(true)])(
    'is kept if it is an encrypted $type',
    async (value) => {
      const rig = await withEntry(value);
      rig.declare(room({ properties: { Key: 'plain' } }));
      expect(await refusal(rig.apply())).toMatch(/main.yaml:\d+ "Key" is encrypted on the appliance/);
      expect(entry(await liveRoom(rig), 'Key')).toEqual(value);
      expect(await leftOutOf(rig, 'Reservation/room')).toEqual(['the encrypted property Key']);
    },
  );

  test('may be overwritten otherwise, for good', async () => {
    const rig = await withEntry({ type: 'integer', value: 5 });
    expect(lossesOf(await planOf(rig, room({ properties: { Key: 'plain' } })))).toEqual(['! the integer value of Key']);
    expect(lossesOf(await planOf(rig, GONE))).toEqual(['! the setting Key']);
  });
});

test.each(RELEASES)('on %s an update lists all that it takes away, and the reverse takes nothing', async (release) => {
  const rig = await startRig({ release });
  const others = [manifest('ReservationPolicy', 'gold'), manifest('NetworkProfile', 'lan', externalProfile())];
  const full = room({
    policy: 'gold',
    resourcePool: 'Web',
    storage: [path(1), path(2)],
    networks: [{ path: 'VM Network', profile: 'lan' }, { path: 'DMZ' }],
    alerts: { enabled: true, recipients: ['ops@example.com'], reminderDays: 2 },
    properties: { Site: 'east' },
  });
  rig.declare(others, full);
  await rig.converge();
  rig.declare(others, room({ enabled: false, machineQuota: 5, priority: 3, alerts: { notifyManager: false } }));
  const plan = await rig.converge();
  expect(warningsOf(plan)).toEqual([]);
  expect(lossesOf(plan)).toEqual([
    'the storage path datastore-2',
    'its place in the reservation policy gold',
    'the placing of new machines on it',
    'room for more than 5 machines',
    'the resource pool Web',
    'the network DMZ',
    'the network profile lan on VM Network',
    'its capacity alerts',
    'the capacity alerts to ops@example.com',
    'the capacity alerts to the business group manager',
    'the reminders of capacity alerts',
    'the custom property Site',
  ]);
  expect(lossesOf(await planOf(rig, others, full))).toEqual([]);
  expect(await leftOutOf(rig, 'Reservation/room')).toBeUndefined();
});

test.each([
  ['25% (4 GB of 16 GB)', { percent: 25, usedGB: 4 }],
  ['0% (0 GB of 16 GB)', { percent: 0, usedGB: 0 }],
  ['0 % (512 MB of 2 TB)', { percent: 0, usedGB: 0.5 }],
  ['12,5% (1,5 GB von 12 GB)', { percent: 12.5, usedGB: 1.5 }],
  ['50% (1,024 GB of 2,048 GB)', { percent: 50, usedGB: 1024 }],
  ['1% (0.125 GB of 16 GB)', { percent: 1, usedGB: 0.125 }],
  ['0% (0 GB of 0 GB)', undefined],
  ['N/A', undefined],
])('the summary text %s', (text, share) => {
  expect(parseShare(text)).toEqual(share);
});

test('import names a property without a value, and an alert that no threshold stands for', async () => {
  const rig = await startRig();
  rig.declare(room());
  await rig.converge();
  rewrite(rig, /api\/reservations$/, (text) => {
    const page = JSON.parse(text);
    page.content[0].extensionData.entries.push({ key: 'Empty', value: { type: 'string', value: '' } });
    page.content[0].alertPolicy.alerts.push({ referenceResourceId: 'cost', alertPercentLevel: 50 });
    return JSON.stringify(page);
  });
  expect(await leftOutOf(rig, 'Reservation/room')).toEqual([
    'the property Empty, which has no value',
    'its cost alert at 50%',
  ]);
});
