// `npm run bench [-- apply flat per-row scale growth generated placement snapshot wide startup]`: whole CLI processes against a sandbox in another process.
import { mkdtempSync, rmSync, statSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { ansiblePlaybook, getPerObject, objectPaths, wireFloor } from './baselines.js';
import { CLUSTERS, ITEMS_PER_PACKAGE, writeEstate, writeWideProfiles } from './estate.js';
import { writeTwins } from './generated.js';
import { timeLifeOfEstate } from './growth.js';
import { startAppliance, timed, typical, vraform } from './processes.js';
import { writeTeams } from './teams.js';

// Two models of an appliance's speed. Neither was measured on one.
const FLAT = { latencyMs: 100 };
const PER_ROW = { latencyMs: 100, rowLatencyMs: 10 };

const scratch = mkdtempSync(join(tmpdir(), 'vraform-bench-'));
const folder = () => mkdtempSync(join(scratch, 'project-'));
const time = ({ seconds }) => (seconds < 1 ? `${Math.round(seconds * 1000)} ms` : `${seconds.toFixed(2)} s`);
const row = (...cells) => console.log(`| ${cells.join(' | ')} |`);
const verdict = (holds) => (holds ? 'met' : 'MISSED');

function ratioRow(measure, ours, baseline, label, most) {
  const ratio = ours.seconds / baseline.seconds;
  row(
    measure,
    `${time(ours)}, ${ratio.toFixed(2)} x ${label} (${time(baseline)})`,
    `at most ${most} x`,
    verdict(ratio <= most),
  );
}

function speedUpRow(measure, ours, perObject, least) {
  const speedUp = perObject.seconds / ours.seconds;
  const result = `${time(ours)}, ${speedUp.toFixed(1)} x faster than one GET per object (${time(perObject)}, a model)`;
  row(measure, result, `at least ${least} x`, verdict(speedUp >= least));
}

function memoryRow(measure, { megabytes }, most = 600) {
  row(measure, `${Math.round(megabytes)} MB`, `under ${most} MB`, verdict(megabytes < most));
}

async function withAppliance(options, work) {
  const appliance = await startAppliance({ clusters: CLUSTERS, ...options });
  try {
    return await work({ ...appliance, env: { ...appliance.env, BENCH_KEY: 'key' } });
  } finally {
    appliance.stop();
  }
}

/** Runs `work` on the applied estate, with the appliance answering as `model` says from then on. */
function withEstate(model, work) {
  return withAppliance({}, async (appliance) => {
    const dir = folder();
    writeEstate(dir, 1);
    await vraform(['apply', dir, '--auto-approve'], appliance.env);
    const paths = await objectPaths(appliance.env);
    await appliance.slowDown(model);
    const plan = (...flags) => vraform(['plan', dir, '--detailed-exitcode', ...flags], appliance.env);
    await plan();
    return work({ ...appliance, dir, paths, plan, requests: await appliance.takeRequests() });
  });
}

const SUITES = {
  apply: () =>
    withAppliance(FLAT, async ({ env, takeRequests }) => {
      const dir = folder();
      writeEstate(dir, 1);
      const apply = await vraform(['apply', dir, '--auto-approve'], env);
      const applyRequests = await takeRequests();
      ratioRow('First apply', apply, await wireFloor(env, applyRequests, { dry: true }), 'the wire floor', 1.1);
      const lookUps = applyRequests
        .filter(({ path }) => path.endsWith('/values'))
        .map(({ path, body }) => path + JSON.stringify(body));
      const repeated = lookUps.length - new Set(lookUps).size;
      row(
        'Name look-ups of the first apply',
        `${lookUps.length} among ${applyRequests.length} requests, ${repeated} repeated`,
        'once per cluster',
        verdict(repeated === 0),
      );
    }),

  flat: () =>
    withEstate(FLAT, async ({ env, paths, plan, requests }) => {
      const pages = requests.filter(({ query }) => query.page).length;
      const details = 90 + 10 * ITEMS_PER_PACKAGE;
      const others = requests.filter(({ query, path }) => !query.page && !/\/profiles\/|\/data$/.test(path));
      const kinds = `${pages} pages, ${requests.length - pages - others.length} profiles and items, ${others.length} others`;
      row(
        'Requests of an unchanged plan',
        `${requests.length}: ${kinds}`,
        `pages, ${details}, a small constant`,
        verdict(requests.length <= pages + details + 5),
      );

      const ours = await typical(5, () => plan());
      const floor = await typical(5, () => wireFloor(env, requests));
      ratioRow('Unchanged plan, flat model', ours, floor, 'the wire floor', 1.3);
      speedUpRow('Unchanged plan, flat model', ours, await getPerObject(env, paths), 5);
      const ansible = await ansiblePlaybook(
        env,
        paths.filter((_, index) => index % 10 === 0),
        folder(),
      );
      row(
        'Ansible `uri`, reading every tenth object',
        ansible ? time(ansible) : 'not run: Ansible is not installed',
        'none',
        '',
      );
    }),

  'per-row': () =>
    withEstate(PER_ROW, async ({ env, paths, plan, requests }) => {
      const measure = 'Unchanged plan, per-row model';
      speedUpRow(measure, await typical(5, () => plan()), await getPerObject(env, paths), 3);
      row('Its wire floor', time(await wireFloor(env, requests)), 'none', '');
      const pages = requests.filter(({ query }) => query.page);
      const slowest = Math.max(...pages.map(({ startedAt, endedAt }) => endedAt - startedAt)) / 1000;
      row('Its pages', `${pages.length}; the slowest takes ${time({ seconds: slowest })}`, 'none', '');
      const hurried = await plan('--request-timeout', '3s').catch(() => undefined);
      row('The same with `--request-timeout 3s`', hurried ? time(hurried) : 'fails', 'succeeds', verdict(hurried));
    }),

  async scale() {
    const [small, large] = [{}, {}];
    for (const [thousands, results] of [
      [1, small],
      [10, large],
    ]) {
      await withAppliance({ recordRequests: false }, async ({ env }) => {
        const dir = folder();
        writeEstate(dir, thousands);
        await vraform(['apply', dir, '--auto-approve'], env);
        const commands = {
          plan: () => ['plan', dir, '--detailed-exitcode'],
          import: () => ['import', folder()],
          drift: () => ['drift', dir],
        };
        for (const [name, args] of Object.entries(commands))
          results[name] = await typical(3, () => vraform(args(), env, { memory: true }));
      });
    }
    for (const name of Object.keys(large)) {
      ratioRow(`\`${name}\`, 10,000 objects, no latency`, large[name], small[name], '1,000 objects', 12);
      memoryRow(`\`${name}\`, 10,000 objects`, large[name], name === 'plan' ? 300 : 600);
    }
  },

  async growth() {
    const measure = (thousands) =>
      withAppliance({ recordRequests: false }, ({ env }) => timeLifeOfEstate(folder, thousands, env));
    const [small, large] = [await measure(1), await measure(10)];
    for (const name of Object.keys(large))
      ratioRow(`${name}, 10,000 objects, no latency`, large[name], small[name], '1,000 objects', 12);
  },

  generated: () =>
    withAppliance({ recordRequests: false }, async ({ env }) => {
      const [generated, written] = [folder(), folder()];
      writeTwins(generated, written, 10_000);
      await vraform(['apply', generated, '--auto-approve'], env);
      const plan = (dir) => typical(3, () => vraform(['plan', dir, '--detailed-exitcode'], env, { memory: true }));
      const [ours, files] = [await plan(generated), await plan(written)];
      const measure = '`plan`, 10,000 generated reservations';
      ratioRow(measure, ours, files, 'the same in files', 1);
      const memory = `${Math.round(ours.megabytes)} MB, against ${Math.round(files.megabytes)} MB`;
      row(measure, memory, 'no more', verdict(ours.megabytes <= files.megabytes));
    }),

  placement: () =>
    withAppliance({ catalogDelayMs: 0 }, async ({ env, slowDown, takeRequests }) => {
      const dir = folder();
      writeTeams(dir);
      await vraform(['apply', dir, '--auto-approve'], env);
      const plan = () => vraform(['plan', dir, '--detailed-exitcode'], env);
      const placement = () => vraform(['placement', dir, '--out', join(scratch, 'placement.html')], env);
      const measure = '`placement`, 200 teams, 100 items and 1,000 reservations';
      for (const [name, model] of Object.entries({ 'no latency': { latencyMs: 0 }, 'flat model': FLAT })) {
        await slowDown(model);
        ratioRow(`${measure}, ${name}`, await typical(3, placement), await typical(3, plan), 'an unchanged plan', 2);
      }
      await slowDown({ latencyMs: 0 });
      await plan();
      const requests = await takeRequests();
      // The plan needs the project's own objects anyway. These are the reads that only placement adds.
      const further = requests.filter(({ path }) => /\/(info|resourceViews)$/.test(path)).length;
      row(
        'Requests of that unchanged plan',
        `${requests.length}, ${further} for placement`,
        'none for placement',
        verdict(further === 0),
      );
    }),

  async snapshot() {
    const file = join(scratch, 'appliance.snapshot');
    const take = (dir, env) => vraform(['snapshot', dir, '--out', file], env, { memory: true });
    const planFromIt = (dir) => vraform(['plan', dir, '--detailed-exitcode', '--snapshot', file], {}, { memory: true });
    await withEstate(FLAT, async ({ env, dir, plan, takeRequests }) => {
      await take(dir, env);
      const requests = await takeRequests();
      const measure = `Taking a snapshot, flat model, ${requests.length} requests`;
      const ours = await typical(3, () => take(dir, env));
      ratioRow(measure, ours, await typical(3, () => wireFloor(env, requests)), 'its wire floor', 1.3);
      const [offline, live] = [await typical(5, () => planFromIt(dir)), await typical(5, () => plan())];
      ratioRow('Unchanged plan from a snapshot', offline, live, 'the live plan', 1);
    });

    const measure = (thousands) =>
      withAppliance({ recordRequests: false }, async ({ env }) => {
        const dir = folder();
        writeEstate(dir, thousands);
        await vraform(['apply', dir, '--auto-approve'], env);
        return {
          '`snapshot`': await typical(3, () => take(dir, env)),
          '`plan --snapshot`': await typical(3, () => planFromIt(dir)),
        };
      });
    const [small, large] = [await measure(1), await measure(10)];
    for (const name of Object.keys(large)) {
      ratioRow(`${name}, 10,000 objects, no latency`, large[name], small[name], '1,000 objects', 12);
      memoryRow(`${name}, 10,000 objects`, large[name]);
    }
    row('That snapshot', `${(statSync(file).size / 2 ** 20).toFixed(1)} MB`, 'none', '');
  },

  async wide() {
    for (const release of ['7.6', '7.0']) {
      await withAppliance({ release, recordRequests: false }, async ({ env }) => {
        const dir = folder();
        writeWideProfiles(dir);
        await vraform(['apply', dir, '--auto-approve'], env);
        memoryRow(
          `\`plan\`, 20 profiles with a /16 each, on ${release}`,
          await typical(3, () => vraform(['plan', dir, '--detailed-exitcode'], env, { memory: true })),
        );
      });
    }
  },

  async startup() {
    const example = fileURLToPath(new URL('../../examples/quick-start', import.meta.url));
    const node = await typical(31, () => timed(process.execPath, ['-e', '0']));
    ratioRow(
      '`validate` on the quick-start example',
      await typical(31, () => vraform(['validate', example])),
      node,
      '`node -e 0`',
      6,
    );
  },
};

const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(SUITES);
try {
  const unknown = chosen.find((name) => !Object.hasOwn(SUITES, name));
  if (unknown) throw new Error(`There is no part ${unknown}. Choose from ${Object.keys(SUITES).join(', ')}.`);
  console.log(`Node ${process.version}, ${cpus().length} x ${cpus()[0].model.trim()}\n`);
  row('Measure', 'Result', 'Target', '');
  console.log('|---|---|---|---|');
  for (const name of chosen) await SUITES[name]();
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
