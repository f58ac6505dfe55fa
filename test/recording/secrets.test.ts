import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { SecretFilter } from '../../src/recording/secrets/filter.js';
import { zipOf } from '../support/content.js';
import { textEntry } from '../support/fixture-parts.js';
import { textsWithin } from './markers.js';

const OWN = 'MARKER/own "päss"';
const base64 = (bytes) => Buffer.from(bytes).toString('base64');
const asBytes = (body) =>
  Buffer.from(typeof body === 'string' || body instanceof Uint8Array ? body : JSON.stringify(body));
const literal = (type, value) => ({ type, value });
const BLUEPRINT = 'id: Db\ncomponents:\n  vm:\n    data:\n      Unlock: { default: MARKER, secured: true } # why\n';

const filterFor = (own) => new SecretFilter({ secrets: own, secretsForFiles: [] });

function cleaned(bodies, own = [OWN]) {
  const filter = filterFor(own);
  filter.learn(bodies.map(asBytes));
  return bodies.map((body) => filter.body(asBytes(body)));
}

test.each([
  ['a password', { username: 'a', password: 'MARKER' }],
  ['a private key', { secretKey: 'MARKER' }],
  ['a key in PEM form', { note: '-----BEGIN PRIVATE KEY-----\nMARKER\n-----END PRIVATE KEY-----' }],
  ['a secure string', { key: 'a', value: literal('secureString', 'MARKER') }],
  ['an entry named like a secret', { entries: [textEntry('Db.Password', 'MARKER')] }],
  ['an encrypted property', [textEntry('value', 'MARKER'), { key: 'encrypted', value: literal('boolean', true) }]],
  ["a machine's encrypted property", { id: 'a', is_encrypted: true, value: 'MARKER' }],
  ['a default under a secret name', { 'Db.Password': { facets: { defaultValue: literal('string', 'MARKER') } } }],
  ['a form within a text', { form: JSON.stringify({ a: { type: { dataType: 'secureString' }, default: 'MARKER' } }) }],
  ['an own secret in a text', { description: `is ${OWN}.` }],
  ['an own secret in a name', { name: OWN }],
  ['an own secret in other escapes', JSON.stringify({ a: OWN }).replace('/', '\\/').replace('ä', '\\u00e4')],
  ['an own secret in an address', { href: `/a?b=${encodeURIComponent(OWN)}` }],
  ...['', 'a', 'ab'].map((user) => [`an own secret in base64 after "${user}:"`, { a: base64(`${user}:${OWN}!`) }]),
  ['an own secret in a comment', `id: a # ${OWN}\n`],
  ['an own secret in a web page', `<html>${OWN}</html>`],
  ['a blueprint', BLUEPRINT],
  ['a blueprint in UTF-16', Buffer.from(`\ufeff${BLUEPRINT}`, 'utf16le')],
  ['a zip', zipOf({ 'a/Db.yaml': BLUEPRINT })],
  ['a gzip', gzipSync(BLUEPRINT)],
  ['a zip in base64', { file: base64(zipOf({ 'a/Db.yaml': BLUEPRINT })) }],
])('%s is masked', (_title, body) => {
  const seen = (bytes) => textsWithin(bytes).join().replaceAll('\0', '');
  expect(seen(asBytes(body))).toContain('MARKER');
  expect(seen(cleaned([body])[0])).not.toContain('MARKER');
});

test.each([
  ['flags', { hasPassword: true, password: null, secretKey: '' }],
  ['what the server has hidden', { password: '********' }],
  ['a binding', 'id: a\npassword: { default: "${db~password}", secured: true }\n'],
  ["a field's label and settings", { id: 'password', label: 'Password', facets: [{ type: 'minLength', value: 8 }] }],
  ['a plain property', [textEntry('value', 'a'), { key: 'encrypted', value: literal('boolean', false) }]],
  ['an image', Buffer.from([0x89, 0x50, 0, 0xff, 0xfe])],
])('%s stay as they came', (_title, body) => {
  expect(cleaned([body])).toEqual([asBytes(body)]);
});

test('a secure value in a content file is blank, and the rest stays as typed', () => {
  const text = cleaned([BLUEPRINT])[0].toString();
  expect(parse(text).components.vm.data.Unlock).toEqual({ default: '', secured: true });
  expect(text).toContain('# why');
});

test('what one answer flags is masked in the others, but not in names', () => {
  const [other, request] = cleaned([
    { name: 'production-1', description: 'It is production.' },
    { requestData: { entries: [textEntry('provider-Unlock', 'x')] }, Unlock: 'no input' },
    literal('secureString', 'production'),
    BLUEPRINT,
  ]).map((bytes) => bytes.toString());
  expect(JSON.parse(other)).toEqual({ name: 'production-1', description: 'It is [redacted].' });
  expect(JSON.parse(request)).toEqual({
    requestData: { entries: [textEntry('provider-Unlock', '[redacted]')] },
    Unlock: 'no input',
  });
});

test("what one answer flags hides neither a deployment's name nor its requester", () => {
  const request = { description: '[vraform:wordpress-1] For wordpress', requestedFor: 'wordpress@example.com' };
  const [body] = cleaned([request, literal('secureString', 'wordpress')]);
  expect(JSON.parse(body.toString())).toEqual({ ...request, description: '[vraform:wordpress-1] For [redacted]' });
});

test('a short secret is masked in inputs and errors, and spoils no other word', () => {
  const [body] = cleaned([{ data: { pin: 'On' }, status: 'On' }], ['On']);
  expect(JSON.parse(body.toString())).toEqual({ data: { pin: '[redacted]' }, status: 'On' });
  expect(filterFor(['abc']).error('Bad: abc')).toBe('Bad: [redacted]');
});

test.each([
  ['JSON', '{"password":"MARKER'],
  ['zip', zipOf({ 'a.yaml': BLUEPRINT }).subarray(0, 60)],
])('cut-off %s is left out', (_title, body) => {
  expect(cleaned([body])).toEqual([undefined]);
});
