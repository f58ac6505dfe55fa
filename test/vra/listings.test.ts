import fc from 'fast-check';
import { describe, expect, onTestFinished, test } from 'vitest';
import { doctor } from '../../src/actions/doctor.js';
import { page, unpaged } from '../../src/sandbox/http/paging.js';
import { VraClient } from '../../src/vra/client.js';
import { resolveConnection } from '../../src/vra/connection.js';
import { RequestError } from '../../src/vra/errors.js';
import { listAll } from '../../src/vra/paging.js';
import { PATHS, RAW_HEADER } from '../support/raw.js';
import { isWrite, manifest, refusal, startRig, stepsOf, vsphere } from '../support/rig.js';
import { quickOrFull, SWEEPING } from '../support/sweeps.js';

const VIEWS = '/catalog-service/api/consumer/resourceViews';
const upTo = (amount) => [...Array(amount).keys()];
const rowsOf = (amount) => upTo(amount).map((n) => ({ id: `row-${10_000 + n}`, name: `name-${n}` }));
const idsOf = (rows) => rows.map(({ id }) => id).sort();
const policies = (amount) => upTo(amount).map((n) => manifest('ReservationPolicy', `p${n}`));
const never = () => new Promise(() => undefined);

/** A request as the sandbox's own pager takes it. */
const callOf = (request, more = {}) => ({ ...request, origin: '', maxPageSize: 5000, sorts: true, ...more });

/** Lists what `answer` serves. Resolves to the rows and the queries that it took. */
async function listing(answer, options = {}) {
  const rig = await startRig();
  rig.sandbox.intercept((request) => (request.path === '/rows' ? answer(request) : undefined));
  const vra = new VraClient(resolveConnection(rig.env), { retryDelayMs: 1, ...options });
  onTestFinished(() => vra.close());
  const rows = await vra.list('/rows');
  return { rows, queries: rig.sandbox.requests.filter(({ path }) => path === '/rows').map(({ query }) => query) };
}

async function withPolicies(amount, options = {}) {
  const rig = await startRig(options);
  await Promise.all(
    upTo(amount).map((n) =>
      rig.raw.post(PATHS.ReservationPolicy, {
        name: `p${n}`,
        reservationPolicyTypeId: 'Infrastructure.Reservation.Policy.ComputeResource',
      }),
    ),
  );
  rig.declare(policies(amount));
  return rig;
}

/** Lists without HTTP, where time is what `costOf` says and `between` runs before each page. */
async function modelled(rowsNow, { costOf = () => 1, between = () => undefined, timeoutMs = 120_000, ...more } = {}) {
  const served = [];
  const fetch = async (query) => {
    // Pages that are asked for together are served in any order.
    for (let turns = more.delay?.() ?? 0; turns > 0; turns--) await undefined;
    between();
    const texts = Object.fromEntries(Object.entries(query).map(([name, value]) => [name, value && String(value)]));
    const { body } = page(callOf({ path: '/rows', query: texts }, more), rowsNow());
    body.metadata.totalElements = Math.max(body.metadata.totalElements - (more.missed ?? 0), 0);
    const elapsedMs = costOf(body.content.length);
    served.push({ rows: body.content.length, elapsedMs });
    return { body, elapsedMs };
  };
  const idle = async () => undefined;
  const rows = await listAll('/rows', { fetch, pause: idle, note: idle, parallelism: 8, timeoutMs }, {});
  return { rows, served };
}

describe('page sizes', () => {
  const rows = rowsOf(600);

  test('a server that is quick with any number of rows gets few requests', async () => {
    expect((await modelled(() => rows, { costOf: () => 100 })).served).toHaveLength(2);
    expect((await modelled(() => rows.slice(0, 100), { costOf: () => 100 })).served).toHaveLength(1);
  });

  test('one that pays by the row gets one wave of small pages, which repeat few rows', async () => {
    const { served } = await modelled(() => rows, { costOf: (amount) => 100 + 10 * amount });
    expect(served.length).toBeLessThanOrEqual(9);
    expect(Math.max(...served.map((each) => each.rows))).toBeLessThanOrEqual(120);
    expect(served.reduce((sum, each) => sum + each.rows, 0)).toBeLessThan(660);
  });

  test('pages stay well inside the time-out', async () => {
    const many = rowsOf(5000);
    const { served } = await modelled(() => many, { costOf: (amount) => 100 + 10 * amount, timeoutMs: 3000 });
    expect(Math.max(...served.map(({ elapsedMs }) => elapsedMs))).toBeLessThan(1500);
  });

  test.each([
    ['a 504', 20, () => ({ status: 504 })],
    ['a time-out', 60, never],
  ])('after %s for more than %i rows, less is asked for', async (_what, most, fail) => {
    const answer = (request) => (request.query.limit > most ? fail() : page(callOf(request), rows));
    expect(idsOf((await listing(answer, { requestTimeoutMs: 1000 })).rows)).toEqual(idsOf(rows));
  });

  test('a server that falls silent after one page is given up on', async () => {
    let asked = 0;
    const answer = (request) => (asked++ === 0 ? page(callOf(request), rows) : { status: 504 });
    expect(await refusal(listing(answer))).toContain('HTTP 504');
    expect(asked).toBeLessThan(70);
  });

  test.runIf(SWEEPING)('rows too bulky for one answer are asked for in smaller pages', async () => {
    const bulky = rowsOf(3).map((row) => ({ ...row, bulk: 'x'.repeat(12 * 2 ** 20) }));
    const { rows: listed, queries } = await listing((request) => page(callOf(request), bulky));
    expect([idsOf(listed), queries.at(-1).limit]).toEqual([idsOf(bulky), '1']);
  });

  test('any total under any cap and speed is read whole', async () => {
    const sizes = [fc.nat(700), fc.integer({ min: 1, max: 300 }), fc.integer({ min: 1, max: 3000 })];
    const property = fc.asyncProperty(...sizes, async (total, maxPageSize, cost) => {
      const all = rowsOf(total);
      expect((await modelled(() => all, { maxPageSize, costOf: () => cost })).rows).toEqual(all);
    });
    await fc.assert(property, { seed: 1, numRuns: quickOrFull(30, 150) });
  });
});

describe('a collection that changes while it is read', () => {
  test('no row that was there throughout is ever lost, whatever comes and goes', async () => {
    const change = fc.record({
      add: fc.array(fc.nat(899), { maxLength: 2 }),
      drop: fc.array(fc.nat(899), { maxLength: 2 }),
    });
    const scripts = [
      fc.array(change, { maxLength: 25, size: 'max' }),
      fc.array(fc.nat(9), { minLength: 20, maxLength: 20 }),
    ];
    let failures = 0;
    const property = fc.asyncProperty(...scripts, async (changes, delays) => {
      let rows = rowsOf(900);
      let step = 0;
      const between = () => {
        const { add = [], drop = [] } = changes[step++] ?? {};
        const added = add.map((n, index) => ({
          id: `row-${10_000 + n}-${step}-${index}`,
          name: `name-${n}-${step}-${index}`,
        }));
        rows = [...rows.filter(({ id }) => !drop.some((n) => id === `row-${10_000 + n}`)), ...added];
      };
      let asked = 0;
      const options = { between, costOf: () => 1000, delay: () => delays[asked++ % 20] };
      const listed = await modelled(() => rows, options).catch((error) => {
        expect(error).toBeInstanceOf(RequestError);
        failures++;
      });
      if (!listed) return;
      const found = new Set(idsOf(listed.rows));
      expect(idsOf(rows).filter((id) => /^row-\d+$/.test(id) && !found.has(id))).toEqual([]);
    });
    await fc.assert(property, { seed: 1, numRuns: quickOrFull(30, 200) });
    expect(failures).toBe(0);
  });

  test.each([
    ['listing', ({ query }) => query.page === '2'],
    ['page', () => true],
  ])('a plan succeeds among 10,000 resources, with one more during every %s', async (_when, grows) => {
    const rig = await startRig({ requestDurationMs: 1 });
    const pool = manifest('Reservation', 'pool', vsphere());
    rig.declare(pool);
    await rig.converge();
    rig.declare(pool, manifest('Deployment', 'web', { catalogItem: 'centos', businessGroup: 'Development' }));
    await rig.converge();
    const stranger = (n) => {
      const id = ((n * 2_654_435_761) % 2 ** 32).toString(16);
      return { id, resourceId: id, name: `vm-${n}`, resourceType: 'Infrastructure.Virtual', parentResourceId: 'other' };
    };
    let views = [
      ...(await rig.raw.list(VIEWS)).map((view) => ({ ...view, id: view.resourceId })),
      ...upTo(10_000).map(stranger),
    ];
    const before = views.length;
    rig.sandbox.intercept((request) => {
      if (request.path !== VIEWS || request.query.$filter) return undefined;
      if (grows(request)) views = [...views, stranger(views.length)];
      return page(callOf(request), views);
    });
    expect((await rig.plan()).summary).toMatchObject({ create: 0, unchanged: 2 });
    expect(views.length).toBeGreaterThan(before);
  });

  test('one row gone and one added between two pages hides no user from a delete', async () => {
    const rig = await startRig();
    rig.declare(manifest('ReservationPolicy', 'gold'), manifest('Reservation', 'web', vsphere({ policy: 'gold' })));
    await rig.converge();
    const [user] = await rig.raw.list(PATHS.Reservation);
    const other = (id) => ({ ...user, id, name: id, reservationPolicyId: null });
    // The user is the first row past the first page, and the swap moves it back by one.
    let rows = [...upTo(50).map((n) => other(`!${n}`)), user, ...upTo(9).map((n) => other(`z${n}`))];
    rig.sandbox.intercept((request) => {
      if (request.path !== PATHS.Reservation || request.headers[RAW_HEADER]) return undefined;
      const answer = page(callOf(request, { maxPageSize: 50 }), rows);
      if (rows[0].id === '!0') rows = [...rows.slice(1), other('zz')];
      return answer;
    });
    rig.declare(manifest('ReservationPolicy', 'gold', {}, { absent: true }));
    const requests = await rig.requestsOf(async () => expect(await refusal(rig.apply())).toContain('Reservation/web'));
    expect(requests.filter(isWrite)).toEqual([]);
  });
});

describe('servers that page or sort differently', () => {
  test.each([
    [7, 3],
    [130, 5000],
    [130, 40],
  ])('%i rows that cannot be sorted, in pages of up to %i', async (amount, maxPageSize) => {
    const rig = await withPolicies(amount, { sorts: false, maxPageSize });
    rig.declare(policies(amount + 1));
    expect(stepsOf(await rig.plan())).toEqual([`create ReservationPolicy/p${amount}`]);
  });

  test('a list that cannot be sorted, is longer than the cap and grows all the time', async () => {
    const rows = rowsOf(700);
    const answer = ({ query: { $orderby, page: number, limit } }) => {
      if ($orderby) return { status: 400 };
      rows.push({ id: `new-${rows.length}` });
      const size = Math.min(Number(limit), 400);
      const content = rows.slice((number - 1) * size, number * size);
      return { status: 200, body: { content, metadata: { totalElements: rows.length } } };
    };
    expect(idsOf((await listing(answer)).rows)).toEqual(expect.arrayContaining(idsOf(rowsOf(700))));
  });

  test('3 rows with a total of 2, as a real 7.1 server gave them', async () => {
    const rows = rowsOf(3);
    const answer = () => ({ status: 200, body: { links: [], content: rows, metadata: { totalElements: 2 } } });
    expect((await listing(answer)).rows).toEqual(rows);
  });

  test('a total that is too low loses no row', async () => {
    const sizes = [fc.integer({ min: 1, max: 700 }), fc.integer({ min: 1, max: 30 }), fc.constantFrom(7, 100, 5000)];
    const property = fc.asyncProperty(...sizes, fc.constantFrom(1, 2000), async (amount, missed, maxPageSize, cost) => {
      // A page that is capped at exactly the total looks like the whole list.
      fc.pre(amount - missed !== maxPageSize);
      const all = rowsOf(amount);
      expect((await modelled(() => all, { maxPageSize, missed, costOf: () => cost })).rows).toEqual(all);
    });
    await fc.assert(property, {
      seed: 1,
      numRuns: quickOrFull(60, 300),
      examples: [
        [1, 1, 5000, 1],
        [121, 1, 5000, 1],
        [105, 6, 100, 1],
      ],
    });
  });

  test('an order that is accepted and ignored', async () => {
    const rows = rowsOf(300);
    let turn = 0;
    const shuffled = () => fc.sample(fc.shuffledSubarray(rows, { minLength: 300 }), { seed: turn++, numRuns: 1 })[0];
    const answer = ({ query: { $orderby, ...query } }) => page(callOf({ query }), shuffled());
    expect(idsOf((await listing(answer)).rows)).toEqual(idsOf(rows));
  });

  test.each([120, 121, 1200, 1300])(
    '%i rows of a list that ignores `page`, whatever its total counts',
    async (amount) => {
      const rows = rowsOf(amount);
      const countsAll = ({ query }) => page(callOf({ query: { ...query, page: '1' } }), rows);
      for (const answer of [countsAll, (request) => unpaged(callOf(request), rows)]) {
        expect(idsOf((await listing(answer)).rows)).toEqual(idsOf(rows));
      }
    },
  );

  test('such a list is not cut short by a time-out either', async () => {
    const rows = rowsOf(80);
    let asked = 0;
    const answer = (request) => (asked++ === 0 ? { status: 504 } : unpaged(callOf(request), rows));
    expect((await listing(answer)).rows).toHaveLength(80);
    const slow = (request) => (request.query.limit > 40 ? { status: 504 } : unpaged(callOf(request), rows));
    expect(await refusal(listing(slow))).toContain('HTTP 504');
  });

  test('one that also caps its page is an error that says so', async () => {
    const answer = ({ query }) => page(callOf({ query: { ...query, page: '1' } }, { maxPageSize: 100 }), rowsOf(400));
    expect(await refusal(listing(answer))).toMatch(/incomplete.*ignores `page`.*cap on `limit`/);
  });

  test("the sandbox's directory ignores `page` and `$filter`", async () => {
    const { raw } = await startRig();
    for (const list of ['principals', 'groups']) {
      const get = (query) => raw.get(`/identity/api/tenants/acme/${list}?limit=1${query}`);
      const { content } = await get('');
      expect([content.length, (await get("&page=2&$filter=name eq 'none'")).content]).toEqual([1, content]);
    }
  });

  test('doctor reports them', async () => {
    const detailsOf = async (rig) =>
      (await doctor(rig.options())).filter(({ check }) => check === 'listings').map(({ detail }) => detail);
    expect(await detailsOf(await startRig())).toEqual([
      '`page` is ignored, so asked for in one page: groups, principals',
    ]);
    expect(await detailsOf(await withPolicies(7, { sorts: false, maxPageSize: 3 }))).toEqual([
      expect.stringMatching(/^cannot be sorted/),
      expect.stringMatching(/^`page` is ignored/),
      expect.stringMatching(/^fewer rows to a page.*policies/),
    ]);
  });

  test('under faults, a long listing is whole or an error', async () => {
    const rig = await withPolicies(200, { maxPageSize: 23 });
    const ids = idsOf(await rig.raw.list(PATHS.ReservationPolicy));
    const vra = new VraClient(resolveConnection(rig.env), { retryDelayMs: 1 });
    onTestFinished(() => vra.close());
    const only = ['shifting-page', 'small-pages', 'reset-before', 'cut-json'];
    const seeds = upTo(quickOrFull(5, 20));
    let whole = 0;
    for (const seed of seeds) {
      rig.sandbox.setFaults({ seed, rate: 0.15, only });
      const rows = await vra.list(PATHS.ReservationPolicy).catch((error) => expect(error).toBeInstanceOf(RequestError));
      if (Array.isArray(rows)) expect(idsOf(rows)).toEqual(ids);
      if (Array.isArray(rows)) whole++;
    }
    rig.sandbox.setFaults(undefined);
    expect(whole).toBeGreaterThan(seeds.length - 3);
  });
});
