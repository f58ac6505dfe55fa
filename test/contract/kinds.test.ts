import { expect, test } from 'vitest';
import { kinds } from '../../src/kinds/index.js';
import { describeContract } from '../support/contract.js';
import { randomEstate } from '../support/estate.js';
import { FIXTURES } from '../support/fixtures.js';
import { isWrite, manifest, RELEASES, refusal, startRig } from '../support/rig.js';
import { quickOrFull } from '../support/sweeps.js';

test('every kind has one fixture in test/kinds', () => {
  expect(FIXTURES.map(({ kind }) => kind)).toEqual(kinds.map(({ name }) => name));
});

test.each(FIXTURES)('$kind takes part in the contract, chaos and adoption suites', (fixture) => {
  const [release] = fixture.releases;
  const kindsIn = (part) =>
    [1, 2, 3, 4]
      .map((seed) => randomEstate(part, { seed, release }))
      .flatMap(({ manifests, system }) => [...manifests, ...system])
      .map(({ kind }) => kind);
  expect(fixture.contract).not.toEqual([]);
  expect(kindsIn('chaos')).toContain(fixture.kind);
  // The adoption suite runs as a tenant's administrator.
  if (!fixture.system) expect(kindsIn('adopt')).toContain(fixture.kind);
});

for (const fixture of FIXTURES) {
  const cases = quickOrFull(fixture.contract.slice(0, 1), fixture.contract);
  for (const testCase of cases) describeContract({ ...fixture, ...testCase });

  for (const release of RELEASES.filter((each) => !fixture.releases.includes(each))) {
    test(`${fixture.kind}: the plan says that ${release} cannot write it`, async () => {
      const [{ name = 'subject', spec }] = fixture.contract;
      const rig = await startRig({ release });
      rig.declare(manifest(fixture.kind, name, spec));
      expect(await refusal(rig.plan())).toContain(`${fixture.kind}/${name}`);
      expect(rig.sandbox.requests.filter(isWrite)).toEqual([]);
    });
  }
}
