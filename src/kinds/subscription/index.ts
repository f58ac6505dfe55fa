import { type JsonObject, sameJson } from '../../core/json.js';
import { normalize } from '../../core/normal-form.js';
import { refLabel } from '../../core/ref.js';
import { apiPath, type VraClient } from '../../vra/client.js';
import { type Condition, decodeCriteria, encodeCriteria } from '../conditions/when.js';
import { ACCESS_TAG, sameName } from '../identity/principals.js';
import type { Kind, Live, Observation, Wanted } from '../kind.js';
import { changedFields, replaceFor, touches } from '../wire.js';
import { checkSpec, checkWrite } from './checks.js';
import { FIRST_VERSION, subscriptionLosses } from './losses.js';
import { findTopic, topicLike, topicName, workflowId, workflowLike, workflowName } from './names.js';
import { type Spec, SUBSCRIPTIONS_TAG, schema, type Wire } from './schema.js';

const listPath = (vra: VraClient): string =>
  apiPath`/advanced-designer-service/api/tenants/${vra.tenant}/event-broker/subscriptions`;
const pathOf = (vra: VraClient, id: string): string => listPath(vra) + apiPath`/${id}`;

/** The topic and the workflow are ids here, so that listing and deleting need no look-up. */
function decode(vra: VraClient, raw: Wire): Live<Spec, Wire> {
  const spec: Spec = {
    topic: raw.eventTopicId,
    workflow: { id: raw.workflowId },
    description: raw.description ?? undefined,
    status: raw.status === 'PUBLISHED' ? 'active' : 'draft',
    blocking: raw.blocking ?? false,
    priority: raw.priority ?? undefined,
    timeoutMinutes: raw.timeout || undefined,
    // Left out while it is off, so that an imported manifest also suits a release that lacks it.
    failOnError: raw.failOnError || undefined,
    ...decodeCriteria(raw.criteria),
  };
  return { id: raw.id, name: raw.name, spec, raw, foreign: !!raw.tenantId && !sameName(raw.tenantId, vra.tenant) };
}

/** The wire fields of each spec field that an update can change, but for the workflow, which takes a look-up. */
function encode(spec: Spec): Record<string, JsonObject> {
  const condition = { criteria: spec.when || spec.criteria ? encodeCriteria(spec) : null };
  return {
    description: { description: spec.description ?? '' },
    status: { status: spec.status === 'draft' ? 'DRAFT' : 'PUBLISHED' },
    priority: { priority: spec.priority },
    timeoutMinutes: { timeout: spec.timeoutMinutes ?? null },
    failOnError: { failOnError: spec.failOnError },
    when: condition,
    criteria: condition,
  };
}

/** The event broker matches constants in any letter case, and may not save an edit that changes nothing else. */
function caseless(condition: Condition): JsonObject {
  const lowered = (key: string, value: unknown): unknown =>
    key === 'value' && typeof value === 'string' ? value.toLowerCase() : value;
  return JSON.parse(JSON.stringify(encodeCriteria(condition), lowered));
}

async function observe(
  vra: VraClient,
  { spec: wanted }: Wanted<Spec>,
  live: Live<Spec, Wire> | undefined,
): Promise<Observation<Spec> | undefined> {
  if (!live) return undefined;
  const [topic, workflow] = await Promise.all([
    topicLike(vra, wanted.topic, live.raw.eventTopicId),
    workflowLike(vra, wanted.workflow, live.raw.workflowId),
  ]);
  const { when, criteria } = sameJson(caseless(wanted), caseless(live.spec)) ? wanted : live.spec;
  const unchecked = [...(topic ? [] : ['its topic']), ...(workflow ? [] : ['its workflow'])].join(' and ');
  return {
    spec: {
      ...live.spec,
      topic: topic ?? wanted.topic,
      workflow: workflow ?? wanted.workflow,
      failOnError: live.spec.failOnError ?? false,
      when,
      criteria,
    },
    notChecked: unchecked && `${unchecked}, because the appliance gives this user no names. An id can be checked.`,
  };
}

async function withNames(vra: VraClient, spec: Spec, { eventTopicId, workflowId }: Wire): Promise<Spec> {
  const [topic, workflow] = await Promise.all([topicName(vra, eventTopicId), workflowName(vra, workflowId)]);
  return { ...spec, topic, workflow };
}

export const subscription: Kind<Spec, Wire> = {
  name: 'Subscription',
  schema,
  // A draft may have been published before, which does not show, so these are fixed in a draft too.
  lifecycle: { howToChange: replaceFor('topic', 'blocking') },
  dependencies: { tags: () => ({ provides: [SUBSCRIPTIONS_TAG], needs: [ACCESS_TAG] }) },
  comparison: { observe },
  takesAway: (_vra, step) => subscriptionLosses(step),
  preflight: async (vra, change) => (change.action === 'delete' ? [] : checkWrite(vra, change)),

  async columns(spec, raw, vra) {
    const { topic, workflow, status, blocking } = await withNames(vra, spec, raw);
    return { topic, workflow: refLabel(workflow), status, blocking };
  },

  manifest: {
    normalize: ({ criteria, ...spec }) =>
      normalize(schema, { ...spec, ...(spec.when ? { criteria } : decodeCriteria(criteria)) }),
    check: checkSpec,
    describe: async (vra, { spec, raw }) => ({ spec: await withNames(vra, spec, raw) }),
  },

  api: {
    role: 'tenant administrator',
    perTenant: true,

    // No list has been captured, so its rows are not trusted to be whole.
    async list(vra, $filter) {
      const rows = await vra.list<Wire>(listPath(vra), { query: { $filter } });
      return rows.map((raw) => ({ ...decode(vra, raw), shallow: true }));
    },

    async read(vra, id) {
      const raw = await vra.find<Wire>(pathOf(vra, id));
      return raw && decode(vra, raw);
    },

    async create(vra, { name, spec }) {
      const topic = await findTopic(vra, spec.topic);
      const body = {
        '@type': 'WorkflowSubscription',
        tenantId: vra.tenant,
        name,
        eventTopicId: topic.id,
        workflowId: await workflowId(vra, spec.workflow),
        blocking: spec.blocking,
        reply: topic.replyable ?? false,
        version: { version: FIRST_VERSION, major: 0, minor: 0, micro: 0, revision: null },
      };
      return { id: await vra.create(listPath(vra), Object.assign(body, ...Object.values(encode(spec)))) };
    },

    async update(vra, live, write) {
      const edits = changedFields(live, write, encode(write.spec));
      if (touches(write.changes, 'workflow')) edits.workflowId = await workflowId(vra, write.spec.workflow);
      await vra.put(pathOf(vra, live.id), { ...live.raw, ...edits });
      return {};
    },

    async remove(vra, live) {
      await vra.delete(pathOf(vra, live.id));
      return {};
    },
  },
};
