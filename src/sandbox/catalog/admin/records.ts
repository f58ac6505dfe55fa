// What services, catalog items, entitlements and approval policies have in common on the wire.
import { isDeepStrictEqual } from 'node:util';
import { invalid, refusal } from '../../http/errors.js';
import { type Fields, fieldsOf, integerOf, required } from '../../http/input.js';
import { displayName, findPrincipal } from '../../identity/principals.js';
import type { Tenant } from '../../identity/tenant.js';
import { INSTALLED, type Stamps } from '../../stamps.js';

export function oneOf<Value extends string>(body: Fields, key: string, allowed: readonly Value[]): Value {
  const text = required(body, key)[key];
  const value = allowed.find((each) => each === text);
  if (!value) throw invalid(`The ${key} must be one of ${allowed.join(', ')}, not ${text}.`);
  return value;
}

/** A copy that is older than the record gives 409. One client adds 1 to the version, and is served. */
export function checkVersion(body: Fields, { version }: Stamps): void {
  if ((integerOf(body.version) ?? version) < version) throw refusal(409, 'The object was changed by someone else.');
}

export function checkChanged<Row extends Stamps>(previous: Row, next: Row): void {
  const bare = (row: Row): unknown => ({ ...row, ...INSTALLED, lastUpdatedBy: null });
  if (isDeepStrictEqual(bare(previous), bare(next))) throw invalid('The update changes nothing.');
}

/** The id of a user or group that exists, and is of the `type` that was sent. */
export function readPrincipal(tenant: Tenant, sent: unknown, idKey = 'ref'): string {
  const { type, [idKey]: id = '' } = required(fieldsOf(sent), 'type', idKey);
  const principal = findPrincipal(tenant, id);
  if (!principal) throw invalid(`There is no principal ${id} in the tenant ${tenant.id}.`);
  if ((type === 'USER') === (principal.members !== undefined)) throw invalid(`${id} is not of the type ${type}.`);
  return principal.id;
}

/** A group reads back as SSO_GROUP, whichever of the group types was sent. */
export function presentPrincipal(tenant: Tenant, id: string): Fields {
  const type = findPrincipal(tenant, id)?.members ? 'SSO_GROUP' : 'USER';
  return { tenantName: tenant.id, ref: id, type, value: displayName(id) };
}

export function tenantOrganization(tenant: Tenant): Fields {
  return { tenantRef: tenant.id, tenantLabel: tenant.name, subtenantRef: null, subtenantLabel: null };
}
