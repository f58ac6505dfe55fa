import { expect, test } from 'vitest';
import { parse, stringify } from 'yaml';
import { ENTITLEMENTS, ITEMS, OPERATIONS, POLICIES, POLICY_TYPES, SERVICES } from '../kinds/catalog/console.js';
import { entitlement, PUBLISHED, startWith } from '../kinds/entitlement/estate.js';
import { filesBelow } from '../support/files.js';
import { GROUPS } from '../support/raw.js';
import { isWrite, manifest, startRig } from '../support/rig.js';
import { readSample } from '../support/samples.js';
import { listed, serve } from './serve.js';

const POSTMAN = 'vra-api-samples-for-postman';
const [captured] = readSample('node-vrealize/entitlements.response.json').content;
const writesOf = async (rig) => (await rig.requestsOf(rig.converge)).filter(isWrite).map(({ body }) => body);

/** Imports the one object of a kind, which must plan empty. `edit` then changes its spec in the file. */
async function adopt(rig, kind) {
  const { skipped } = JSON.parse((await rig.cli(['import', '--target', `${kind}/*`, '--format', 'json'])).stdout);
  expect([skipped, (await rig.plan()).summary.unchanged]).toEqual([[], 1]);
  const [[path, text]] = Object.entries(filesBelow(rig.dir));
  const declared = parse(text);
  const edit = (more) => rig.write({ [path]: stringify({ ...declared, spec: { ...declared.spec, ...more } }) });
  return { spec: declared.spec, edit };
}

test('the captured entitlement imports by names alone, and an edit sends the rest back', async () => {
  const rig = await startRig();
  const { organization, entitledServices, entitledCatalogItems, entitledResourceOperations } = captured;
  const rowOf = ({ id, label }) => ({ id, name: label });
  serve(rig, ENTITLEMENTS, [captured]);
  serve(rig, GROUPS, [{ id: organization.subtenantRef, name: organization.subtenantLabel }]);
  serve(
    rig,
    SERVICES,
    entitledServices.map(({ serviceRef }) => rowOf(serviceRef)),
  );
  serve(
    rig,
    ITEMS,
    entitledCatalogItems.map(({ catalogItemRef }) => rowOf(catalogItemRef)),
  );
  const policyIds = [...entitledCatalogItems, ...entitledResourceOperations].flatMap(
    (each) => each.approvalPolicyId ?? [],
  );
  serve(
    rig,
    POLICIES,
    [...new Set(policyIds)].map((id, index) => ({
      id,
      name: `policy ${index}`,
      state: 'PUBLISHED',
      policyType: { id: 'any' },
    })),
  );
  const { spec, edit } = await adopt(rig, 'Entitlement');
  expect(spec).toMatchObject({ businessGroup: 'BG-1', allUsers: true });
  expect(spec.actions).toHaveLength(entitledResourceOperations.length);
  expect(spec.actions).toContainEqual({ name: 'Add IP List to Whitelist', target: 'Virtual Machine' });
  expect(JSON.stringify(spec)).not.toMatch(/!::!|"id"/);

  edit({ description: 'Edited' });
  expect(await writesOf(rig)).toEqual([{ ...captured, description: 'Edited' }]);
});

test('`get actions` gives each captured action a name of its own', async () => {
  const rig = await startRig();
  const operations = captured.entitledResourceOperations.map(({ resourceOperationRef: { id, label }, ...rest }) => ({
    ...rest,
    id,
    name: label,
  }));
  serve(rig, OPERATIONS, operations);
  const names = (await listed(rig, 'actions')).map(({ name, target }) => `${name}/${target}`);
  expect(new Set(names).size).toBe(operations.length);
});

test("an entitlement's POST and PUT have the fields of the request samples", async () => {
  const create = readSample('intel-service-catalog/entitlement-create.request.json');
  const update = readSample(`${POSTMAN}/entitlement-update.request.json`);
  const rig = await startWith(PUBLISHED);
  rig.declare(entitlement('team'));
  const [post, put] = await writesOf(rig);
  const keys = (value) => Object.keys(value).sort();
  // The draft is for nobody yet, and the server says who changed it.
  expect(keys(post)).toEqual(keys(create).filter((key) => !['allUsers', 'lastUpdatedBy'].includes(key)));
  expect(keys(post.organization)).toEqual(keys(create.organization));
  expect(keys(put)).toEqual(expect.arrayContaining(keys(update)));
  expect(keys(put.principals[0])).toEqual(keys(update.principals[0]));
  expect(keys(update.entitledCatalogItems[0])).toEqual(expect.arrayContaining(keys(put.entitledCatalogItems[0])));
});

test('the policy sample imports, and its manifest gives the same type and phases back', async () => {
  const text = JSON.stringify(readSample(`${POSTMAN}/approval-policy-create.request.json`));
  const people = ['alice', 'bob', 'carol'];
  const sample = JSON.parse(text.replace(/{{approver-(\d-)?username@domain}}/g, () => `${people.shift()}@example.com`));
  const source = await startRig();
  serve(source, POLICIES, [{ ...sample, id: 'sample' }]);
  const { spec } = await adopt(source, 'ApprovalPolicy');
  expect(spec).toMatchObject({ type: 'catalog-item', postApproval: [{ approvers: ['carol@example.com'] }] });

  const fresh = await startRig();
  serve(fresh, POLICY_TYPES, [sample.policyType]);
  fresh.declare(manifest('ApprovalPolicy', 'copy', spec));
  const [body] = await writesOf(fresh);
  const comparable = ({ policyType, state, phases }) =>
    JSON.parse(JSON.stringify({ policyType, state, phases }, (key, value) => (key === 'displayName' ? '' : value)));
  expect(comparable(body)).toEqual(comparable(sample));
});

test('each captured policy type is found by its name and by its id, and is listed without an id', async () => {
  const { content } = readSample('node-vrealize/approval-policy-types.response.json');
  const rig = await startRig();
  serve(rig, POLICY_TYPES, content);
  const drafts = content.map((policyType, index) => ({
    id: `${index}`,
    name: `p${index}`,
    state: 'DRAFT',
    policyType,
  }));
  const declare = (typeOf) =>
    rig.declare(
      drafts.map(({ name, policyType }) =>
        manifest('ApprovalPolicy', name, { type: typeOf(policyType), status: 'draft' }),
      ),
    );
  const spellings = [({ name }) => name, ({ id }) => id];
  for (const typeOf of spellings) {
    declare(typeOf);
    expect((await rig.plan()).summary.create).toBe(content.length);
  }
  serve(rig, POLICIES, drafts);
  for (const typeOf of spellings) {
    declare(typeOf);
    expect((await rig.plan()).summary.unchanged).toBe(content.length);
  }
  const types = (await listed(rig, 'approval-policies')).map(({ type }) => type);
  expect(new Set(types).size).toBe(content.length);
  expect(types.join()).not.toContain(';');
});
