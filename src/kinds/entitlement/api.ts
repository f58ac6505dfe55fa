import { VraformError } from '../../core/errors.js';
import type { JsonObject } from '../../core/json.js';
import { refId } from '../../core/ref.js';
import { normalText, quote } from '../../core/text.js';
import type { VraClient } from '../../vra/client.js';
import { hasStatus, unlessUnavailable } from '../../vra/errors.js';
import { type Wire as Policy, policyPath, STATES } from '../approval-policy/codec.js';
import { allGroups } from '../business-group/index.js';
import type { Api, Run } from '../kind.js';
import { touches } from '../wire.js';
import { ROLE } from './actions.js';
import {
  DELETED,
  decodeEntitlement,
  ENTITLEMENTS,
  encodeFields,
  entitlementPath,
  entriesOf,
  isDeleted,
  NO_ENTRIES,
  type Wire,
} from './codec.js';
import { moveAhead, priorityIn } from './priority.js';
import type { Spec } from './schema.js';

export const api: Api<Spec, Wire> = {
  role: ROLE,
  perTenant: true,

  async list(vra, $filter) {
    const rows = (await vra.list<Wire>(ENTITLEMENTS, { query: { $filter } })).filter((raw) => !isDeleted(raw));
    // The group's name in a row may be out of date: the group may have been renamed, or deleted and its name used again.
    const groups = rows.length > 0 ? await allGroups(vra).catch(unlessUnavailable) : undefined;
    const names = groups && new Map(groups.map(({ id, name }) => [id, name]));
    const namesAfter = priorityIn(rows);
    return rows.map((raw) => {
      const name = names?.get(raw.organization.subtenantRef ?? '');
      const live = decodeEntitlement(raw, name);
      return { ...live, spec: { ...live.spec, priorityOver: namesAfter(raw) }, foreign: names && name === undefined };
    });
  },

  async read(vra, id) {
    const raw = await vra.find<Wire>(entitlementPath(id));
    return raw && !isDeleted(raw) ? decodeEntitlement(raw) : undefined;
  },

  // It starts as an empty draft, since 7.0.1 drops the actions of a POST. One PUT then gives all or nothing.
  async create(vra, write) {
    const { name, spec, onCreated } = write;
    const groupId = refId(spec.businessGroup) ?? '';
    const fields = await encodeFields(vra, spec, {});
    await requireActivePolicies(vra, fields, {}, write);
    const named = async (): Promise<Wire[]> =>
      (await vra.list<Wire>(ENTITLEMENTS)).filter(
        (raw) => normalText(raw.name) === name && raw.organization.subtenantRef === groupId,
      );
    const leftBehind = spec.status === 'draft' ? undefined : (await named()).find(isDeleted);
    const draft = {
      name,
      description: fields.description,
      status: 'DRAFT',
      organization: { tenantRef: vra.tenant, subtenantRef: groupId },
      principals: [],
      localScopeForActions: fields.localScopeForActions,
      ...NO_ENTRIES,
    };
    const id =
      leftBehind?.id ?? (await vra.create(ENTITLEMENTS, draft)) ?? (await named()).find((raw) => !isDeleted(raw))?.id;
    if (id !== undefined) onCreated?.(id);
    const isBlank =
      spec.status === 'draft' &&
      !spec.principals &&
      !spec.allUsers &&
      entriesOf(fields).length === 0 &&
      !fields.expiryDate;
    if (id !== undefined && !isBlank) await edit(vra, id, { expiryDate: null, ...fields });
    if (id !== undefined && spec.priorityOver) await moveAhead(vra, groupId, id, spec.priorityOver);
    return { id };
  },

  async update(vra, { id, name, raw }, write) {
    const fields = await encodeFields(vra, write.spec, raw, write.changes);
    // When it is switched on, all its policies start to count, and not only the new ones.
    if (fields.status === 'ACTIVE') await requireActivePolicies(vra, { ...raw, ...fields }, {}, write);
    else await requireActivePolicies(vra, fields, raw, write);
    const edits = name === write.name ? fields : { ...fields, name: write.name };
    if (Object.keys(edits).length > 0) await vra.put(entitlementPath(id), { ...raw, ...edits });
    // The order comes last, so that entries which this step removes never get the higher priority.
    if (touches(write.changes, 'priorityOver'))
      await moveAhead(vra, raw.organization.subtenantRef ?? '', id, write.spec.priorityOver ?? []);
    return {};
  },

  async remove(vra, { id, raw }, run) {
    if (raw.status !== 'INACTIVE') await vra.put(entitlementPath(id), { ...raw, status: 'INACTIVE' });
    try {
      await vra.send({ method: 'DELETE', path: entitlementPath(id) });
    } catch (error) {
      if (!hasStatus(error, 404, 405, 501)) throw error;
      // Emptied, because even an inactive entitlement keeps its approval policies from being retired.
      const left = await edit(vra, id, {
        ...NO_ENTRIES,
        principals: [],
        description: DELETED,
        ...(raw.allUsers && { allUsers: false }),
      });
      if (left) run.progress('This appliance cannot delete entitlements, so it stays there, inactive and empty.');
      return { deactivated: left };
    }
    return {};
  },
};

/** Resolves to false if the entitlement is gone. */
async function edit(vra: VraClient, id: string, fields: JsonObject): Promise<boolean> {
  const raw = await vra.find<Wire>(entitlementPath(id));
  if (raw) await vra.put(entitlementPath(id), { ...raw, ...fields });
  return raw !== undefined;
}

/** A policy that is not active holds no request back. The plan checks manifests; this checks what is live. */
async function requireActivePolicies(
  vra: VraClient,
  next: Partial<Wire>,
  live: Partial<Wire>,
  run: Run,
): Promise<void> {
  const idsIn = (raw: Partial<Wire>): string[] => entriesOf(raw).flatMap((entry) => entry.approvalPolicyId ?? []);
  for (const id of new Set(idsIn(next).filter((each) => !idsIn(live).includes(each)))) {
    const policy = await vra.get<Policy>(policyPath(id)).catch(unlessUnavailable);
    if (!policy) run.progress(`The approval policy ${id} cannot be read, so it is not known to be active.`);
    if (!policy || policy.state === STATES.active) continue;
    const message = `The approval policy ${quote(policy.name)} is not active, so no request would wait for approval.`;
    throw new VraformError('refused', message, { hint: 'Make it active first.' });
  }
}
