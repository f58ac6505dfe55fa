import type { Json } from '../../core/json.js';
import type { VraClient } from '../../vra/client.js';
import { wholeZip } from './export.js';
import { decodeResult, type TransferResult } from './results.js';

const BUNDLES = '/advanced-designer-service/api/content/bundles';

export interface Prefixing {
  /** Put before the names of imported items. */
  readonly prefix?: string;
  /** Only names that are taken get the prefix. */
  readonly prefixOnlyConflicting?: boolean;
}

/** All of the tenant's XaaS content. The request is a PUT, but it only carries a filter. */
export function exportBundle(vra: VraClient): Promise<Uint8Array> {
  const json = { jsonAccepted: true, tenantId: vra.tenant, data: [] };
  const call = { method: 'PUT', path: `${BUNDLES}/filters`, json, accept: '*/*', readOnly: true } as const;
  return wholeZip(vra, async () => (await vra.send(call)).body);
}

export async function importBundle(vra: VraClient, file: Uint8Array, prefixing: Prefixing): Promise<TransferResult> {
  const { prefix, prefixOnlyConflicting = false } = prefixing;
  const form = { file, ...(prefix !== undefined && { prefix, prefixOnlyConflicting: String(prefixOnlyConflicting) }) };
  return decodeResult(await vra.json<Json>({ method: 'POST', path: BUNDLES, form }));
}
