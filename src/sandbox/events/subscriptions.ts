import { randomUUID } from 'node:crypto';
import type { Appliance } from '../appliance.js';
import { readCriteria } from '../catalog/approval/criteria.js';
import { invalid } from '../http/errors.js';
import { booleanOf, checkSameId, type Fields, integerOf, required, textOf } from '../http/input.js';
import { page } from '../http/paging.js';
import { type Call, ok, type Routes } from '../http/router.js';
import { namedTenant } from '../identity/access.js';
import { defineTable, type Table } from '../table.js';
import { TOPICS } from './sources.js';

type Subscription = Fields & { readonly id: string; readonly name: string };

const subscriptionsOf = defineTable<Subscription>('subscription');
const STATUSES = ['DRAFT', 'PUBLISHED', 'RETIRED'];

export function subscriptionRoutes(appliance: Appliance): Routes {
  const tableOf = (call: Call): Table<Subscription> => subscriptionsOf(namedTenant(appliance, call));
  const save = (call: Call, previous: Subscription | undefined): void => {
    const [table, subscription] = [tableOf(call), readSubscription(call, previous)];
    if (table.all().some(({ id, name }) => name === subscription.name && id !== subscription.id))
      throw invalid(`A subscription with the name ${subscription.name} exists already.`);
    table.put(subscription);
  };
  return {
    'GET /': (call) => page(call, tableOf(call).all()),
    // A body with an id updates that subscription. Nothing in the answer tells the id of a new one.
    'POST /': (call) => {
      save(call, tableOf(call).find(textOf(call.body.id) ?? ''));
      return { status: 201 };
    },
    'GET /:id': (call) => ok(tableOf(call).get(call.param('id'))),
    'PUT /:id': (call) => {
      const previous = tableOf(call).get(call.param('id'));
      checkSameId(call.body, previous.id);
      save(call, previous);
      return { status: 200 };
    },
    'DELETE /:id': (call) => {
      tableOf(call).remove(call.param('id'));
      return { status: 204 };
    },
  };
}

/**
 * Whether the workflow must exist is unknown, so any id is taken. An update loses each field that it leaves out, and
 * keeps the topic and `blocking` without a word.
 */
function readSubscription(call: Call, previous: Subscription | undefined): Subscription {
  const { body } = call;
  const { name, status, eventTopicId } = required(body, 'name', 'status', 'eventTopicId', 'workflowId');
  if (!STATUSES.includes(status)) throw invalid(`There is no status ${status}.`);
  const topic = TOPICS.find(({ id }) => id === (previous?.eventTopicId ?? eventTopicId));
  if (!topic) throw invalid(`There is no topic ${eventTopicId}.`);
  const blocking = previous?.blocking ?? booleanOf(body.blocking) ?? false;
  if (blocking && !topic.blockable) throw invalid(`The topic ${topic.id} cannot be blocked.`);
  const criteria = body.criteria ? readCriteria(body.criteria) : null;
  const differsOnlyInCase =
    JSON.stringify(criteria).toLowerCase() === JSON.stringify(previous?.criteria)?.toLowerCase();
  return {
    ...body,
    '@type': 'WorkflowSubscription',
    id: previous?.id ?? randomUUID(),
    tenantId: call.param('tenant'),
    name,
    description: textOf(body.description),
    eventTopicId: topic.id,
    blocking,
    reply: booleanOf(body.reply) ?? false,
    priority: integerOf(body.priority) ?? null,
    timeout: integerOf(body.timeout) ?? null,
    criteria: differsOnlyInCase ? previous?.criteria : criteria,
    version: body.version ?? null,
  };
}
