import { describe, expect, test } from 'vitest';
import { pull } from '../../../src/actions/pull.js';
import { APPLY, run, runAndKill, UNDO } from '../../engine/undo/support.js';
import { answer, failing, NO_ROWS, rewrite } from '../../support/answers.js';
import { CAPACITY, deployment, liveDeployment } from '../../support/catalog.js';
import { lossesOf } from '../../support/losses.js';
import { isWrite, manifest, RELEASES, refusal, stepsOf } from '../../support/rig.js';
import { actionEntry, addMembers, addPolicy, decide, entitle, level, publish, signedIn } from '../catalog/console.js';
import { machinesOf, runAction, setCpu, startSite, total } from './console.js';

const app = (vm, spec = {}) => deployment('app', { machines: { vm }, allowReboot: true, ...spec });
const data = (sizeGB) => [{ label: 'Data', sizeGB }];
const actionsSent = (rig) =>
  rig.sandbox.requests.filter((each) => isWrite(each) && each.path.includes('/actions/') && each.body.description);

async function start(vm, spec = {}, options = {}) {
  const rig = await startSite(options, app(vm, spec));
  const { id } = await liveDeployment(rig, 'app');
  return { rig, id, machines: () => machinesOf(rig, id) };
}

describe.each(RELEASES)('on %s', (release) => {
  test('machines are requested at their size, and a resize keeps every other disk and property', async () => {
    const size = { count: 2, cpu: 2, memoryMB: 2048, disks: data(20), properties: { Backup: 'daily', Tier: '1' } };
    const { rig, machines } = await start(size, { allowReboot: undefined }, { release });
    const before = await machines();
    expect(before).toMatchObject(Array(2).fill({ cpu: 2, memory: 2048, disks: [16, 20], properties: { Tier: '1' } }));
    expect(actionsSent(rig)).toEqual([]);

    const disks = [...data(30), { label: 'Logs', sizeGB: 5 }];
    rig.declare(app({ cpu: 4, disks, properties: { Backup: '', Zone: 'b' } }));
    expect(lossesOf(await rig.converge())).toEqual([
      'the uptime of Development0001, Development0002, which may reboot',
    ]);
    expect(await machines()).toMatchObject(
      before.map(({ id, diskIds, properties }) => ({
        id,
        cpu: 4,
        memory: 2048,
        disks: [16, 30, 5],
        diskIds: [...diskIds, expect.any(String)],
        properties: { ...properties, Backup: '', Zone: 'b' },
        reboots: 1,
      })),
    );
  });

  test('a resize in the console is drift that pull takes, and only for a manifest with machines', async () => {
    const { rig, machines } = await start({ cpu: 1 }, {}, { release });
    await setCpu(rig, (await machines())[0].id, 3);
    expect((await rig.drift()).findings).toMatchObject([
      { fields: [{ field: 'machines.vm.cpu', declared: 1, live: 3 }] },
    ]);
    await pull(rig.options());
    expect((await rig.drift()).drifted).toBe(false);
    rig.declare(deployment('app', { inputs: { vm: { cpu: 1 } } }));
    const requests = await rig.requestsOf(async () => expect(stepsOf(await rig.plan())).toEqual([]));
    expect(requests.filter(({ path, query }) => /\/resources\//.test(path) || query.withExtendedData)).toEqual([]);
  });
});

test('a plan refuses what would reboot, shrink, or pass a limit of the blueprint, and names the cause', async () => {
  const { rig } = await start({ disks: data(20) });
  const inNew = (vm) => deployment('new', { machines: vm });
  for (const [declared, cause] of [
    [app({ cpu: 2 }, { allowReboot: false }), /may reboot Development0001.*allowReboot/],
    [app({ disks: data(10) }), /can only grow.*Data of Development0001 has 20 GB, not 10/],
    [app({ cpu: 5 }), /at most 4 CPUs, not 5/],
    [app({ memoryMB: 128 }), /at least 512 MB/],
    [app({ disks: data(90) }), /at most 100 GB on all disks together, not 106/],
    [app({ count: 4 }), /at most 3 machines/],
    [app({ properties: { DbPassword: 'x' } }), /is a secret/],
    [app({ disks: [...data(30), ...data(40)] }), /Data/],
    [app({}, { machines: { vn: { count: 2 } } }), /no component "vn".*"vm"/],
    [app({}, { owner: 'nobody@example.com' }), /no user or group/],
    [inNew({ vm: { cpu: 5 } }), /at most 4 CPUs/],
    [inNew({ vn: { cpu: 2 } }), /no component "vn"/],
  ]) {
    rig.declare(declared);
    expect(await refusal(rig.plan())).toMatch(cause);
  }
  answer(rig, /requests\/schema$/, failing(404));
  rig.declare(app({ cpu: 5 }));
  expect((await rig.plan()).warnings).toMatchObject([{ message: expect.stringContaining('were not checked') }]);

  answer(rig, /\/actions$/, NO_ROWS);
  rig.declare(app({ cpu: 2, count: 2 }, { owner: 'bob@example.com' }));
  const missing = await refusal(rig.plan());
  for (const verb of ['reconfigure', 'scale out', 'change the owner'])
    expect(missing).toContain(`no action to ${verb}`);
});

test('a property, and a resize around a change of power, need no reboot', async () => {
  const { rig, machines } = await start({ cpu: 1 });
  for (const [vm, power] of [[{ properties: { A: 'b' } }], [{ cpu: 2 }, 'off'], [{ cpu: 3 }, 'on']]) {
    rig.declare(app(vm, { power, allowReboot: undefined }));
    await rig.converge();
  }
  expect(await machines()).toMatchObject([{ status: 'On', cpu: 3, reboots: 0, properties: { A: 'b' } }]);
});

test('machines overrules an input, in the request and ever after', async () => {
  const inputs = { vm: { cpu: 4, memory: 2048, disks: [{ capacity: 18 }] } };
  const { rig, machines } = await start({ cpu: 2, disks: data(20) }, { inputs });
  expect(await machines()).toMatchObject([{ cpu: 2, memory: 2048, disks: [18, 20] }]);
  rig.declare(app({ cpu: 3, disks: data(25) }, { inputs }));
  await run(rig, APPLY);
  expect(await run(rig, UNDO)).toContain('Cannot be undone: the growth of the disk Data');
  expect(await machines()).toMatchObject([{ cpu: 2, disks: [18, 25] }]);
});

test('the undo of a delete requests machines of the size that they had', async () => {
  const { rig } = await start({ count: 2, cpu: 2, disks: data(20) });
  await run(rig, [...APPLY, '--destroy', '--target', 'Deployment/app']);
  await run(rig, [...UNDO, '--allow-replace']);
  const { id } = await liveDeployment(rig, 'app');
  expect(await machinesOf(rig, id)).toMatchObject(Array(2).fill({ cpu: 2, disks: [16, 20], reboots: 0 }));
});

test('a form that lacks a disk is never sent', async () => {
  const { rig } = await start({ disks: data(20) });
  rewrite(rig, /actions\/.*\/template$/, (text) =>
    JSON.stringify(JSON.parse(text), (key, value) => (key === 'disks' ? value.slice(0, 1) : value)),
  );
  rig.declare(app({ cpu: 2 }));
  expect((await rig.apply()).steps).toMatchObject([
    { status: 'failed', message: expect.stringContaining('lacks some') },
  ]);
  expect(actionsSent(rig)).toEqual([]);
});

describe('scaling', () => {
  test('brings new machines to the declared size and power, and finds them on every page', async () => {
    const { rig, id, machines } = await start({ cpu: 1 }, { power: 'off' }, { maxPageSize: 2 });
    for (const vm of [{ cpu: 2 }, { cpu: 2, count: 3 }]) {
      rig.declare(app(vm, { power: 'off', allowReboot: undefined }));
      await rig.converge();
    }
    const all = await machines();
    expect(all).toMatchObject(Array(3).fill({ cpu: 2, status: 'Off', reboots: 0 }));

    const drifted = async () => (await rig.drift()).findings.flatMap(({ fields }) => fields.map(({ field }) => field));
    await runAction(rig, all[2].id, 'Power On');
    await setCpu(rig, all[1].id, 1);
    expect(await drifted()).toEqual(['machines.vm.cpu', 'power']);
    expect((await rig.converge()).warnings[0].message).toContain('Development0002 has 1');
    await runAction(rig, all[1].id, 'Destroy');
    expect(await drifted()).toEqual(['machines.vm.count']);
    await runAction(rig, id, 'Scale Out', total(3));
    expect(await drifted()).toEqual(['machines.vm.cpu', 'power']);
  });

  test('in names each machine that goes, and passes the gate', async () => {
    const { rig, machines } = await start({ count: 3 });
    rig.declare(app({ count: 1 }));
    expect(await refusal(rig.plan())).toMatch(/Development0002.*Development0003.*--allow-replace/);
    expect(await refusal(rig.plan({ allowReplace: true, maxDeletes: 1 }))).toMatch(/max-deletes/);
    rig.configure({ protect: ['Deployment/app'] });
    expect(await refusal(rig.plan({ allowReplace: true }))).toContain('protect');
    rig.configure({ protect: [] });
    await rig.converge({ allowReplace: true });
    expect(await machines()).toMatchObject([{ name: 'Development0001' }]);
  });

  test('passes the gate in an undo too', async () => {
    const { rig, machines } = await start({ count: 1 });
    rig.declare(app({ count: 2 }));
    await run(rig, APPLY);
    expect(await run(rig, UNDO, 1)).toMatch(/Development0002.*--allow-replace/s);
    rig.configure({ protect: ['Deployment/app'] });
    expect(await run(rig, [...UNDO, '--allow-replace'], 1)).toContain('protect');
    rig.configure({ protect: [] });
    await run(rig, [...UNDO, '--allow-replace']);
    expect(await machines()).toMatchObject([{ name: 'Development0001' }]);
  });

  test('a saved plan destroys no machine but the one that it names', async () => {
    const { rig, id, machines } = await start({ count: 2 });
    rig.declare(app({ count: 1 }));
    const plan = await rig.plan({ allowReplace: true });
    await runAction(rig, (await machines())[0].id, 'Destroy');
    await runAction(rig, id, 'Scale Out', total(2));
    expect(await refusal(rig.apply({ plan }))).toContain('also take away the machine Development0003');
  });

  test('is an error on 7.0, which has no such action', async () => {
    const { rig } = await start({ count: 1 }, {}, { release: '7.0' });
    rig.declare(app({ count: 2 }));
    expect(await refusal(rig.plan())).toContain('no action to scale out');
  });
});

describe('no request is sent twice', () => {
  test('after a reconfigure has failed, which also stops the machines after it', async () => {
    const { rig, machines } = await start({ count: 2 });
    const room = (memoryMB) => manifest('Reservation', 'room', { ...CAPACITY.spec, memoryMB });
    rig.declare(room(3072), app({ memoryMB: 4096 }));
    for (const _run of [1, 2]) {
      const { steps } = await rig.apply();
      expect(steps.at(-1)).toMatchObject({ status: 'failed', message: expect.stringContaining('waits for a retry') });
    }
    expect((await rig.plan()).warnings).toMatchObject([{ hint: expect.stringContaining('Cancel Reconfigure') }]);
    expect(actionsSent(rig)).toHaveLength(1);

    await runAction(rig, (await machines())[0].id, 'Cancel Reconfigure');
    rig.declare(room(65_536), app({ memoryMB: 4096 }));
    await rig.converge();
    expect(await machines()).toMatchObject([{ memory: 4096 }, { memory: 4096 }]);
  });

  test('while it awaits approval', async () => {
    const rig = await startSite();
    const { serviceId } = await publish(rig);
    await addMembers(rig, ['admin']);
    const policy = await addPolicy(rig, 'gate', [level(['bob'])]);
    await entitle(rig, 'team', ['admin'], {
      entitledServices: [{ serviceRef: { id: serviceId } }],
      entitledResourceOperations: [await actionEntry(rig, 'Infrastructure.Machine.Action.Reconfigure', policy)],
    });
    rig.declare(app({ cpu: 1 }));
    await rig.converge();
    rig.declare(app({ cpu: 2 }));
    expect((await rig.apply()).steps).toMatchObject([{ status: 'pending' }]);
    expect(await rig.apply()).toMatchObject({ outcome: 'pending', steps: [] });
    await decide(signedIn(rig, 'bob'));
    await expect.poll(async () => (await rig.apply()).outcome, { timeout: 30_000 }).toBe('done');
    expect(actionsSent(rig)).toHaveLength(1);
  });

  test('when the machine is slow to show a request that has succeeded', async () => {
    const { rig } = await start({ cpu: 1 });
    const catchUp = rewrite(rig, /resourceViews$|resources\/[^/]+$/, (text) =>
      text.replace(/("MachineCPU"(?::|,"value":\{"type":"integer","value":))2/g, '$11'),
    );
    rig.declare(app({ cpu: 2 }));
    await expect
      .poll(async () => (await rig.apply({ timeoutMs: 300 })).steps[0]?.message, { timeout: 30_000 })
      .toContain('does not show the change yet');
    expect((await rig.apply({ timeoutMs: 100 })).outcome).toBe('pending');
    catchUp();
    expect([stepsOf(await rig.plan()), actionsSent(rig).length]).toEqual([[], 1]);
  });

  test('after a kill at each request', async () => {
    const { rig, machines } = await start({ count: 2 });
    rig.declare(app({ count: 3, cpu: 2, disks: data(10) }, { owner: 'bob@example.com' }));
    // Two resizes, the scale-out, the resize of the new machine, and the change of owner.
    for (let sent = 1; sent <= 5; sent++) {
      await expect.poll(async () => (await rig.plan()).pending, { timeout: 30_000 }).toEqual([]);
      await runAndKill(rig, APPLY, 1);
      expect(actionsSent(rig)).toHaveLength(sent);
    }
    await expect.poll(() => rig.plan(), { timeout: 30_000 }).toMatchObject({ steps: [], pending: [] });
    expect(await machines()).toMatchObject(Array(3).fill({ cpu: 2, disks: [16, 10], reboots: 1 }));
  });
});
