import { execFileSync } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { cpSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { REPO, runCli, scratchFolder } from '../support/cli.js';
import { writeFiles } from '../support/project.js';
import { GROUPS } from '../support/raw.js';
import { manifest, startRig } from '../support/rig.js';

const read = (path) => readFileSync(join(REPO, path), 'utf8');

/** A copy of the source with the manual's kind and its line in the list, type-checked and built. */
function buildWithKind() {
  const copy = scratchFolder();
  for (const path of ['src', 'package.json', 'tsconfig.json'])
    cpSync(join(REPO, path), join(copy, path), { recursive: true });
  symlinkSync(join(REPO, 'node_modules'), join(copy, 'node_modules'), 'junction');
  const list = read('src/kinds/index.ts').replace(/^\]/m, '  costCenter,\n]');
  writeFiles(copy, {
    'src/kinds/cost-center.ts': /^```ts\n(.*?)^```/ms.exec(read('docs/architecture.md'))[1],
    'src/kinds/index.ts': `import { costCenter } from './cost-center.js';\n${list}`,
  });
  const node = (...args) => execFileSync(process.execPath, args, { cwd: copy, encoding: 'utf8' });
  node('node_modules/typescript/bin/tsc');
  node('--import', 'tsx', 'src/tooling/build.ts', join(copy, 'built'));
  return join(copy, 'built/vraform.cjs');
}

function serveCenters({ sandbox }) {
  const centers = new Map();
  sandbox.intercept(({ method, path, body }) => {
    const [route, id] = /^\/billing-service\/api\/centers\/?([^/?]*)/.exec(path) ?? [];
    if (!route) return undefined;
    if (method === 'GET' && !id)
      return { status: 200, body: { content: [...centers.values()], metadata: { totalElements: centers.size } } };
    if (method === 'GET') return centers.has(id) ? { status: 200, body: centers.get(id) } : { status: 404 };
    const key = id || randomUUID();
    if (method === 'DELETE') centers.delete(key);
    else centers.set(key, { ...body, id: key });
    return { status: 204 };
  });
  return centers;
}

test('the kind that docs/architecture.md shows compiles, and works with the commands', async () => {
  const bin = buildWithKind();
  const rig = await startRig();
  const centers = serveCenters(rig);
  const vraform = (...args) => runCli(args, { bin, cwd: rig.dir, env: rig.env });
  const apply = async (...more) => expect(await vraform('apply', '--auto-approve', ...more)).toMatchObject({ code: 0 });
  const declare = (budget) =>
    rig.declare(manifest('CostCenter', 'web', { businessGroup: 'Web', budget }), manifest('BusinessGroup', 'Web'));

  declare(100);
  await apply();
  const { id: subtenantId } = await rig.raw.named(GROUPS, 'Web');
  const [{ id }] = centers.values();
  declare(200);
  await apply();
  expect([...centers.values()]).toEqual([{ id, name: 'web', subtenantId, budget: 200 }]);
  expect((await vraform('get', 'cost-centers')).stdout).toMatch(/web +200/);

  centers.get(id).budget = 300;
  expect(await vraform('drift')).toMatchObject({ code: 2 });
  await vraform('pull');
  expect(await vraform('plan', '--detailed-exitcode')).toMatchObject({ code: 0 });

  const { stderr } = await vraform('plan', '--destroy', '--target', 'BusinessGroup/Web');
  expect(stderr).toContain('while CostCenter/web still uses it');
  await apply('--destroy');
  expect(centers.size).toBe(0);
});
