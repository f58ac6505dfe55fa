// `npm run bench [-- latency scale wide startup]`: whole CLI processes against a sandbox in another process.
import { mkdtempSync, rmSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { ansiblePlaybook, getPerObject, objectPaths, wireFloor } from './baselines.js';
import { CLUSTERS, ITEMS_PER_PACKAGE, writeEstate, writeWideProfiles } from './estate.js';
import { startAppliance, timed, typical, vraform } from './processes.js';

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

function memoryRow(measure, { megabytes }) {
  row(measure, `${Math.round(megabytes)} MB`, 'under 600 MB', verdict(megabytes < 600));
}

async function withAppliance(options, work) {
  const appliance = await startAppliance({ clusters: CLUSTERS, ...options });
  try {
    return await work({ ...appliance, env: { ...appliance.env, BENCH_KEY: 'key' } });
  } finally {
    appliance.stop();
  }
}

const SUITES = {
  latency: () =>
    withAppliance({ latencyMs: 100 }, async ({ env, takeRequests }) => {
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

      const plan = () => vraform(['plan', dir, '--detailed-exitcode'], env);
      await takeRequests();
      await plan();
      const requests = await takeRequests();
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

      const ours = await typical(5, plan);
      ratioRow('Unchanged plan', ours, await typical(5, () => wireFloor(env, requests)), 'the wire floor', 1.3);
      const paths = await objectPaths(env);
      const model = await getPerObject(env, paths);
      const speedUp = model.seconds / ours.seconds;
      row(
        'Unchanged plan',
        `${speedUp.toFixed(1)} x faster than one GET per object (${time(model)}, a model)`,
        'at least 5 x',
        verdict(speedUp >= 5),
      );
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
      memoryRow(`\`${name}\`, 10,000 objects`, large[name]);
    }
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

try {
  console.log(`Node ${process.version}, ${cpus().length} x ${cpus()[0].model.trim()}\n`);
  row('Measure', 'Result', 'Target', '');
  console.log('|---|---|---|---|');
  for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(SUITES)) await SUITES[name]();
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
