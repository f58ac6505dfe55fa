import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { applyChanges, diffSpecs } from '../../../src/core/changes.js';
import { normalize, withoutDefaults } from '../../../src/core/normal-form.js';
import { fieldsOf, findType, permissibleValues } from '../../../src/kinds/inventory.js';
import { decodeSpec, encodeEntries } from '../../../src/kinds/reservation/codec.js';
import { layoutOf } from '../../../src/kinds/reservation/layout.js';
import { schema } from '../../../src/kinds/reservation/schema.js';
import { VraClient } from '../../../src/vra/client.js';
import { resolveConnection } from '../../../src/vra/connection.js';
import { RELEASES, startRig } from '../../support/rig.js';

const optional = (arbitrary) => fc.option(arbitrary, { nil: undefined });
const someOf = (names, key, fields) =>
  fc.uniqueArray(fc.record({ [key]: fc.constantFrom(...names), ...fields }), {
    minLength: 1,
    selector: (item) => item[key],
  });
const profile = optional(fc.constantFrom({ id: 'profile-1' }, { id: 'profile-2' }));
const text = fc.string({ unit: 'grapheme', maxLength: 8 });

const specs = fc
  .record({
    type: fc.constant('vsphere'),
    businessGroup: fc.constant({ id: 'group' }),
    computeResource: fc.constantFrom('Cluster-A', 'Cluster-B'),
    machineQuota: fc.nat(3),
    memoryMB: fc.integer({ min: 1, max: 3 }),
    resourcePool: optional(fc.constantFrom('Web', 'Batch')),
    storage: someOf(['datastore-1', 'datastore-2', 'datastore-3'], 'path', {
      sizeGB: fc.nat(2),
      priority: fc.nat(2),
      enabled: fc.boolean(),
    }),
    networks: someOf(['VM Network', 'DMZ', 'Backup'], 'path', { profile }),
    nsx: fc.record({
      transportZone: optional(fc.constantFrom('tz-1', 'tz-2')),
      securityGroups: fc.subarray(['sg-web', 'sg-db']),
      routedGateways: optional(someOf(['edge-1', 'edge-2'], 'edge', { profile })),
    }),
    properties: fc.dictionary(
      fc.oneof(text.filter(Boolean), fc.constantFrom('__proto__', 'constructor', 'locations', 'a.b')),
      text,
      { maxKeys: 3 },
    ),
  })
  .map((spec) => normalize(schema, spec));

test.each(RELEASES)(
  'extensionData on %s: any spec written over any other reads back, and again changes nothing',
  async (release) => {
    const rig = await startRig({ release });
    const vra = new VraClient(resolveConnection(rig.env));
    onTestFinished(() => vra.close());
    const type = await findType(vra, 'vsphere');
    const layout = layoutOf(await fieldsOf(vra, type));
    const unknown = { key: 'futureEntry', value: { type: 'timeSpan', unit: 'DAYS', amount: 1 } };
    const wire = (entries) => ({ reservationTypeId: type.id, subTenantId: 'group', extensionData: { entries } });
    const lookUp = (field, dependencies) => permissibleValues(vra, type, field, dependencies);

    await fc.assert(
      fc.asyncProperty(specs, specs, async (first, second) => {
        const created = await encodeEntries(first, layout, lookUp);
        const updated = await encodeEntries(second, layout, lookUp, wire([...created.entries, unknown]));
        expect([...created.problems, ...updated.problems]).toEqual([]);
        expect(updated.entries).toContain(unknown);

        const live = JSON.parse(JSON.stringify(wire(updated.entries)));
        const decoded = normalize(schema, decodeSpec(live, layout));
        expect({ ...decoded, computeResource: decoded.computeResource.replace(' (vcenter)', '') }).toEqual(second);
        const again = await encodeEntries(
          second,
          layout,
          () => expect.unreachable('An unchanged spec needs no look-up.'),
          live,
        );
        expect(again.entries).toBe(live.extensionData.entries);
      }),
      { seed: 3, numRuns: 200 },
    );
  },
);

test('the normal form is stable, and a diff leads from any spec to any other', () => {
  fc.assert(
    fc.property(specs, specs, (first, second) => {
      expect(normalize(schema, withoutDefaults(schema, first))).toEqual(first);
      expect(normalize(schema, { ...first, storage: first.storage.toReversed(), policy: null, keyPair: '' })).toEqual(
        first,
      );
      expect(applyChanges(schema, first, diffSpecs(schema, first, second))).toEqual(second);
      expect(diffSpecs(schema, second, structuredClone(second))).toEqual([]);
    }),
    { seed: 5, numRuns: 300 },
  );
});
