import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { objectsNamedIn } from '../../src/kinds/content-package/source/mentions.js';
import { scratchFolder } from '../support/cli.js';
import { blueprint, CONTENTS, filesIn, liveItem, zipOf } from '../support/content.js';
import { PATHS } from '../support/raw.js';
import { manifest, RELEASES, startRig } from '../support/rig.js';
import { readSample, samplePath } from '../support/samples.js';
import { answer, listed, serve } from './serve.js';

const bytesOf = (file) => readFileSync(samplePath(file));
const standIn = (id) => `id: ${id}\nname: ${id}\n`;
const PACKAGE = manifest('ContentPackage', 'sample', { source: 'content' });

const FOLDERS = {
  PowervRA: () => ({ 'composite-blueprint/CentOS.yaml': bytesOf('PowervRA/CentOS.yaml') }),
  Rubrik: () => ({
    'composite-blueprint/a.yaml': bytesOf('rubrik-blueprints/composite-blueprint-deploy-windows2012.yaml'),
    'property-definition/b.yaml': bytesOf('rubrik-blueprints/property-definition-rubrik-sla-domain.yaml'),
    'property-group/c.yaml': bytesOf('rubrik-blueprints/property-group-custom-vm-request.yaml'),
  }),
  // The samples leave this export's software components out.
  Intel: () => ({
    'metadata.yaml': bytesOf('intel-service-catalog/metadata.yaml'),
    'composite-blueprint/MariaDB.yaml': bytesOf('intel-service-catalog/MariaDB.yaml'),
    'software-component/Software.SFTP.yaml': standIn('Software.SFTP'),
    'software-component/Software.MariaDBforCentOS7.yaml': standIn('Software.MariaDBforCentOS7'),
  }),
};

/** An appliance gives a template its own id, and writes some plain values as `fixed`. */
const portable = (item) =>
  JSON.parse(JSON.stringify(item), (key, value) => {
    if (key === 'source_machine') return value.label;
    return Object.keys(value ?? {}).join() === 'fixed' ? value.fixed : value;
  });

/** Every item must have arrived as it was written, and be checked by the second plan and by that of an import. */
async function expectFaithful(rig, files) {
  expect((await rig.plan()).summary).toMatchObject({ unchanged: 1, notChecked: 0 });
  for (const [path, text] of Object.entries(files).filter(([path]) => /\/.+\.yaml$/.test(path))) {
    const { createdDate, lastUpdated, ...item } = parse(String(text));
    expect(portable(await liveItem(rig, item.id.id ?? item.id)), path).toMatchObject(portable(item));
  }
  const dir = scratchFolder();
  await rig.cli(['import', dir, '--target', 'ContentPackage/*']);
  expect((await rig.plan({ dir })).summary).toMatchObject({ unchanged: 1, notChecked: 0 });
}

describe.each(RELEASES)('real content applies and then plans empty on %s', (release) => {
  test.each(['vra-api-py/centos.zip', 'vra-api-py/package.zip', 'vra-api-samples-for-postman/2Routed.zip'])(
    '%s',
    async (zip) => {
      const rig = await startRig({ release });
      rig.write({ 'content.zip': bytesOf(zip) });
      rig.declare(manifest('ContentPackage', 'sample', { source: 'content.zip' }));
      await rig.converge();
      await expectFaithful(rig, filesIn(bytesOf(zip)));
    },
  );

  test.each(Object.keys(FOLDERS))('the files of %s', async (name) => {
    const rig = await startRig({ release });
    const files = FOLDERS[name]();
    rig.write(Object.fromEntries(Object.entries(files).map(([path, bytes]) => [`content/${path}`, bytes])));
    rig.declare(PACKAGE);
    await rig.converge();
    await expectFaithful(rig, files);
  });
});

test.each(['programming-guide/contents.response.json', 'vra-api-py/contents-tenant-qe.response.json'])(
  '%s is listed',
  async (file) => {
    const rig = await startRig();
    const { content } = readSample(file);
    serve(
      rig,
      CONTENTS,
      content.map((row) => ({ ...row, tenantId: row.tenantId.replace('qe', 'acme') })),
    );
    expect((await listed(rig, 'content')).map(({ id }) => id).sort()).toEqual(content.map(({ id }) => id).sort());
  },
);

test("the guide's package is compared by its members' keys", async () => {
  const rig = await startRig();
  const ours = (file) =>
    readSample(`programming-guide/${file}.response.json`).content.map((row) => ({ ...row, tenantId: 'acme' }));
  const [[record], [member]] = [ours('packages'), ours('contents')];
  serve(rig, PATHS.ContentPackage, [record]);
  serve(rig, CONTENTS, ours('contents'));
  const contents = [`${member.contentTypeId}/${member.contentId}`];
  rig.declare(manifest('ContentPackage', record.name, { description: record.description, contents }));
  expect((await rig.plan()).summary.unchanged).toBe(1);
});

test("the guide's content types are listed", async () => {
  const rig = await startRig();
  const { content } = readSample('programming-guide/content-types.response.json');
  serve(rig, '/content-management-service/api/provider/contenttypes', content);
  expect(await listed(rig, 'content-types')).toHaveLength(content.length);
});

test.each([
  ['package-validate', '/validate', ['--dry-run'], (body) => body.contentImportResults.map((row) => row.contentName)],
  ['xaas-import', '/bundles', ['--xaas', '--auto-approve'], (body) => body.data.map((row) => row.entityName)],
])("the guide's %s result is read", async (file, ending, flags, namesIn) => {
  const rig = await startRig();
  const body = readSample(`programming-guide/${file}.response.json`);
  answer(rig, ending, body, 'POST');
  rig.write({ 'a.zip': zipOf({ 'composite-blueprint/Web.yaml': blueprint('Web') }) });
  const { code, stdout } = await rig.cli(['content', 'import', 'a.zip', '--format', 'json', ...flags]);
  expect(code).toBe(0);
  expect(JSON.parse(stdout).items).toMatchObject(namesIn(body).map((name) => ({ name, status: 'success' })));
});

describe('the profiles and policies that real blueprints name', () => {
  const namesIn = (body) =>
    objectsNamedIn(body)
      .map(({ kind, name }) => `${kind}/${name}`)
      .sort();
  const zipped = (zip, id) => filesIn(bytesOf(zip))[`composite-blueprint/${id}.yaml`];

  test.each([
    ['MariaDB', () => bytesOf('intel-service-catalog/MariaDB.yaml'), ['External']],
    [
      '2Routed',
      () => zipped('vra-api-samples-for-postman/2Routed.zip', '2Routed'),
      ['external-dlr-uplink2', 'routed-1', 'routed-2'],
    ],
    ['CentOS', () => bytesOf('PowervRA/CentOS.yaml'), []],
    ['centos', () => zipped('vra-api-py/centos.zip', 'centos'), []],
    ['Windows', () => bytesOf('rubrik-blueprints/composite-blueprint-deploy-windows2012.yaml'), []],
  ])('%s', (_name, read, profiles) => {
    const body = parse(String(read()));
    expect(namesIn(body)).toEqual(profiles.map((name) => `NetworkProfile/${name}`));
  });

  test('the guide\'s template names a profile, and its policy "None" is no policy', () => {
    const components = readSample('programming-guide/request-template.response.json').data;
    expect(namesIn({ components })).toEqual(['NetworkProfile/Existing Network']);
  });
});
