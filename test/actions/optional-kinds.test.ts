import { describe, expect, test } from 'vitest';
import { doctor } from '../../src/actions/doctor.js';
import { importObjects } from '../../src/actions/import.js';
import { OPTIONAL_KINDS } from '../../src/kinds/index.js';
import { answer, failing } from '../support/answers.js';
import { scratchFolder } from '../support/cli.js';
import { applied, policy } from '../support/meddling.js';
import { manifest, RELEASES, startRig } from '../support/rig.js';

const FAULTS = [400, 401, 403, 404, 405, 500].map(failing).concat({ status: 200, body: { unexpected: 'shape' } });
const SERVICES = /composition-service|event-broker|\/workflows/;

/** Answers every request that only the optional kinds make. */
const withhold = (rig, reply) =>
  answer(rig, /./, ({ path, query }) =>
    SERVICES.test(path) || query.localUsersOnly || query.groupType === 'CUSTOM' ? reply : undefined,
  );
const failedChecks = async (rig) =>
  (await doctor(rig.options())).filter(({ status }) => status === 'failed').map(({ check }) => check);

describe.each(RELEASES)('on %s', (release) => {
  test('doctor and import pass whatever the optional kinds answer, and import names each once', async () => {
    const rig = await startRig({ release });
    expect(await failedChecks(rig)).toEqual([]);
    for (const fault of FAULTS) {
      const stop = withhold(rig, fault);
      expect(await failedChecks(rig), `${fault.status}`).toEqual([]);
      const { imported, skipped } = await importObjects(rig.options({ dir: scratchFolder() }));
      expect(imported.map(({ kind }) => kind)).toContain('BusinessGroup');
      expect(skipped.map(({ address }) => address)).toEqual(['Tenant', ...OPTIONAL_KINDS].map((kind) => `${kind}/*`));
      stop();
    }
  });
});

test('doctor still fails for a kind that the project declares or owns, and for any other kind', async () => {
  const rig = await startRig();
  withhold(rig, failing(404));
  answer(rig, /keyPairs$/, failing(404));
  rig.declare(manifest('CustomGroup', 'auditors'));
  rig.configure({ owns: ['LocalUser/*'] });
  expect(await failedChecks(rig)).toEqual(['LocalUser', 'CustomGroup', 'KeyPair']);
});

test('a project without them asks nothing of their services', async () => {
  const rig = await applied([
    policy('gold'),
    manifest('ContentPackage', 'os', { contents: ['composite-blueprint/centos'] }),
  ]);
  await rig.converge({ destroy: true });
  expect(rig.sandbox.requests.filter(({ path }) => SERVICES.test(path))).toEqual([]);
});
