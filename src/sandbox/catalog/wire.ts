// Pieces that several catalog answers share.
import { ApiError } from '../http/errors.js';
import { type Fields, fieldsOf } from '../http/input.js';
import type { Call } from '../http/router.js';
import { type LiteralMap, literalMap } from '../literals.js';
import { stableId } from '../stamps.js';
import { CONSUMER_API, IAAS_PROVIDER, type Organization } from './model.js';

export function link(call: Call, rel: string, path: string): Fields {
  return { '@type': 'link', rel, href: call.origin + CONSUMER_API + path };
}

export function providerBinding(bindingId: string, label: string): Fields {
  return { bindingId, providerRef: { id: stableId('provider', label), label } };
}

/** A row of a machine's list, such as a disk. */
export function providerRow(classId: string, data: Fields): Fields {
  return { componentTypeId: IAAS_PROVIDER, componentId: null, classId, typeFilter: null, data };
}

export function macAddressOf(machineId: string): string {
  return `00:50:56:${machineId.slice(0, 2)}:${machineId.slice(2, 4)}:${machineId.slice(4, 6)}`;
}

/** A request's `data` as it reads back: typed, with `provider-` before each key. */
export function requestDataOf(data: Fields): LiteralMap {
  const prefixed = Object.entries(data).map(([key, value]) => [key.replace(/^(provider-)?/, 'provider-'), value]);
  return literalMap(Object.fromEntries(prefixed));
}

export function invalidRequest(cause: string): ApiError {
  return new ApiError(400, { code: 20117, message: 'The request has invalid data.', systemMessage: cause });
}

/** Catalog filters drop the `Ref` suffix and say `name` for `label`. */
export function searchableRef(ref: unknown): Fields | null {
  const { id, label } = fieldsOf(ref);
  return id ? { id, name: label } : null;
}

export function searchableOrganization({ tenantRef, tenantLabel, subtenantRef, subtenantLabel }: Organization): Fields {
  return { tenant: { id: tenantRef, name: tenantLabel }, subTenant: { id: subtenantRef, name: subtenantLabel } };
}
