import { appendFileSync, cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { REPO } from '../support/cli.js';
import { PATHS } from '../support/raw.js';
import { startRig, stepsOf } from '../support/rig.js';

const EXAMPLE = join(REPO, 'examples/teams');
const NEW_TEAM = [
  'BusinessGroup/team-ml',
  'Entitlement/team-ml (team-ml)',
  'NetworkProfile/team-ml',
  'Reservation/team-ml-Cluster-A',
  'Reservation/team-ml-Cluster-B',
];

test.each([
  ['dev', '10.20.14.1'],
  ['prod', '10.120.14.1'],
])('in %s, one line adds a team and nothing else, and taking it out removes it', async (environment, gateway) => {
  const rig = await startRig();
  cpSync(EXAMPLE, rig.dir, { recursive: true });
  expect((await rig.converge({ environment })).summary.create).toBe(16);

  const [, line] = /^echo '(.*)' >> teams.yaml$/m.exec(readFileSync(join(EXAMPLE, 'README.md'), 'utf8'));
  appendFileSync(join(rig.dir, 'teams.yaml'), `${line}\n`);
  expect(stepsOf(await rig.converge({ environment })).sort()).toEqual(NEW_TEAM.map((each) => `create ${each}`));
  expect(await rig.raw.list(PATHS.Reservation)).toHaveLength(8);
  expect(JSON.stringify(await rig.raw.list(PATHS.NetworkProfile))).toContain(`"${gateway}"`);

  cpSync(join(EXAMPLE, 'teams.yaml'), join(rig.dir, 'teams.yaml'));
  expect(stepsOf(await rig.converge({ environment })).sort()).toEqual(NEW_TEAM.map((each) => `delete ${each}`));
  expect(await rig.raw.list(PATHS.Reservation)).toHaveLength(6);
});
