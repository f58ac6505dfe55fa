// Marked secrets in every place where an appliance can echo one, and a search for them that sees through packing.
import { gunzipSync } from 'node:zlib';
import { unzipSync } from 'fflate';
import { stringify } from 'yaml';
import { deployment } from '../support/catalog.js';
import { blueprint, saveInConsole } from '../support/content.js';
import { textEntry } from '../support/fixture-parts.js';
import { GROUPS, PATHS, RAW_HEADER } from '../support/raw.js';
import { manifest, vsphere } from '../support/rig.js';

const flag = (key, value) => ({ key, value: { type: 'boolean', value } });
const encrypted = (key, value) => ({
  key,
  value: {
    type: 'complex',
    classId: 'iaas-custom-property',
    values: { entries: [textEntry('value', value), flag('encrypted', true), flag('promptUser', false)] },
  },
});
const constant = (type, value) => ({ type: 'constant', value: { type, value } });

const CONTENT = {
  'composite-blueprint/Vault.yaml': blueprint('Vault', {
    cpu: 1,
    Unlock: { default: 'MARKER-in-a-blueprint', secured: true },
    Note: '',
  }),
  'property-group/Hidden.yaml': stringify({
    id: 'Hidden',
    label: 'Hidden',
    properties: {
      Pin: { facets: { defaultValue: constant('string', 'MARKER-in-a-group'), encrypted: constant('boolean', true) } },
    },
  }),
};
const ENV = {
  PLANTED_KEY: '-----BEGIN RSA PRIVATE KEY-----\nMARKERkey+first/line0123456789\n-----END RSA PRIVATE KEY-----',
  PLANTED_BIND: 'MARKER "bind" & pass\\word',
  PLANTED_INPUTS: JSON.stringify({ vm: { Unlock: 'MARKER-in-a-request', Note: 'MARKER-under-a-plain-name' } }),
};

/** Where an appliance might give out what the sandbox holds back: the path, the text to replace, and its secret. */
const ECHOES = [
  [
    /\/(directories|tenants|principals)(\/[^/]+)?$/,
    /"(password|domainAdminPassword)":null/g,
    '"$1":"MARKER-of-an-account"',
  ],
  [/\/keyPairs$/, /"secretKey":"[^"]+"/g, '"secretKey":"MARKER-of-a-key-pair"'],
  [/\/requests\/template$/, '"Unlock":null', '"Unlock":"MARKER-in-a-template"'],
];

/** Manifests whose writes send secrets. `withSecrets` gives the rig what they need. */
export const PLANTED = [
  manifest('KeyPair', 'planted', { computeResource: 'aws-us-east-1', secretKey: { fromEnv: 'PLANTED_KEY' } }),
  manifest('IdentityStore', 'planted.org', {
    type: 'ldap',
    url: 'ldap://ldap.planted.org',
    userNameDn: 'cn=bind',
    password: { fromEnv: 'PLANTED_BIND' },
    userBaseSearchDns: ['ou=a'],
    groupBaseSearchDns: ['ou=b'],
  }),
  manifest('BusinessGroup', 'planted'),
  manifest('Reservation', 'planted', vsphere({ memoryMB: 65_536 })),
  manifest('ContentPackage', 'planted', { contents: ['composite-blueprint/Vault', 'property-group/Hidden'] }),
  deployment('planted', { catalogItem: 'Vault', secretInputs: { fromEnv: 'PLANTED_INPUTS' } }),
];

/** Call it before `PLANTED` is applied. Resolves to a function that lists the secrets which a file's bytes hold. */
export async function withSecrets(rig) {
  Object.assign(rig.env, ENV);
  await saveInConsole(rig, CONTENT);
  const unmarked = new Set([rig.env.VRA_PASSWORD]);
  rig.sandbox.intercept(({ headers }) => {
    if (headers.authorization && !headers[RAW_HEADER]) unmarked.add(headers.authorization.replace('Bearer ', ''));
  });
  return (bytes) => {
    const texts = textsWithin(Buffer.from(bytes)).join('\n');
    return [...(texts.match(/MARKER.{0,30}/g) ?? []), ...[...unmarked].filter((secret) => texts.includes(secret))];
  };
}

/** Call it afterwards: secrets are set in the console, and the appliance becomes one that gives all of them out. */
export async function echoSecrets(rig) {
  const secure = { key: 'Vault.Pin', value: { type: 'secureString', value: 'MARKER-in-a-reservation' } };
  await rig.raw.edit(PATHS.Reservation, 'planted', ({ extensionData }) => extensionData.entries.push(secure));
  await rig.raw.edit(GROUPS, 'planted', ({ extensionData }) =>
    extensionData.entries.push(encrypted('Vault.Code', 'MARKER-in-a-business-group')),
  );
  rig.sandbox.intercept(async ({ method, path, query, headers }) => {
    const [, pattern, echo] = ECHOES.find(([where]) => where.test(path)) ?? [];
    const wantsBlanks = query.secureValueFormat === 'BLANKOUT';
    if (method !== 'GET' || headers[RAW_HEADER] || !(pattern || wantsBlanks)) return undefined;
    const search = new URLSearchParams({ ...query, ...(wantsBlanks && { secureValueFormat: 'DECRYPT' }) });
    const { accept, authorization } = headers;
    const response = await fetch(`${rig.sandbox.url}${path}?${search}`, {
      headers: { accept, authorization, [RAW_HEADER]: '1' },
    });
    const body = Buffer.from(pattern ? (await response.text()).replace(pattern, echo) : await response.arrayBuffer());
    return { status: response.status, headers: { 'content-type': response.headers.get('content-type') }, body };
  });
}

/** The bytes as text, and all that lies within them in a gzip, a zip or base64. */
export function textsWithin(bytes, depth = 0) {
  const within = (inner) => (depth < 5 ? textsWithin(Buffer.from(inner), depth + 1) : []);
  if (bytes.toString('hex', 0, 3) === '1f8b08') return within(gunzipSync(bytes));
  if (bytes.toString('hex', 0, 4) === '504b0304') return Object.values(unzipSync(bytes)).flatMap(within);
  const text = bytes.toString();
  const runs = new Set(text.match(/[A-Za-z0-9+/]{12,}/g));
  const decoded = [...runs].flatMap((run) =>
    /^(UEsDB|H4sI)/.test(run) ? within(Buffer.from(run, 'base64')) : Buffer.from(run, 'base64').toString(),
  );
  return [text, ...decoded];
}
