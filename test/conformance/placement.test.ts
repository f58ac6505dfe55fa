import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { placement } from '../../src/actions/placement.js';
import { catalogOf, entitled } from '../placement/estate.js';
import { filesIn } from '../support/content.js';
import { externalProfile, manifest, RELEASES, startRig, vsphere } from '../support/rig.js';
import { samplePath } from '../support/samples.js';

/** Every YAML text among the samples, loose or in a zip. */
const texts = readdirSync(samplePath('.'), { recursive: true }).flatMap((file) => {
  if (file.endsWith('.zip')) return Object.values(filesIn(readFileSync(samplePath(file))));
  return /\.ya?ml$/.test(file) ? readFileSync(samplePath(file), 'utf8') : [];
});
const blueprints = texts.filter((text) => /^components:/m.test(text));

test.each(RELEASES)('on %s, every sample blueprint gets a verdict', async (release) => {
  const rig = await startRig({ release, catalogDelayMs: 0 });
  const names = blueprints.map((text) => parse(text).name);
  rig.write({
    // Two ids differ only in letter case, which a file name may not.
    ...Object.fromEntries(blueprints.map((text, n) => [`content/composite-blueprint/${n}.yaml`, text])),
    'content/property-group/a.yaml': readFileSync(
      samplePath('rubrik-blueprints/property-group-custom-vm-request.yaml'),
    ),
    // The samples leave these out.
    ...Object.fromEntries(
      ['Software.SFTP', 'Software.MariaDBforCentOS7'].map((id) => [
        `content/software-component/${id}.yaml`,
        `id: ${id}\nname: ${id}\n`,
      ]),
    ),
  });
  const roomy = {
    memoryMB: 65_536,
    storage: [{ path: 'datastore-1', sizeGB: 1000 }],
    networks: [{ path: 'DMZ', profile: 'External' }],
  };
  rig.declare(
    catalogOf(names),
    ['Development', 'Finance'].flatMap(entitled),
    manifest('NetworkProfile', 'External', externalProfile()),
    manifest('Reservation', 'roomy', vsphere(roomy)),
    manifest('Reservation', 'tiny', vsphere({ businessGroup: 'Finance', memoryMB: 64 })),
  );
  await rig.converge();

  const { items } = await placement(rig.options());
  const verdictsOf = (group) =>
    Object.fromEntries(
      items.filter((item) => item.businessGroup === group).map((item) => [item.catalogItem, item.cause ?? item.status]),
    );
  expect(verdictsOf('Development')).toEqual({
    ...Object.fromEntries(names.map((name) => [name, 'fits'])),
    '2Routed': 'no suitable reservation has the transport zone Unicast-Transport-Zone',
  });
  expect(items.filter((item) => item.businessGroup === 'Finance').map(({ status }) => status)).toEqual(
    names.map(() => 'none'),
  );
  expect(names.length).toBeGreaterThanOrEqual(5);
});
