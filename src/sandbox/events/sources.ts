// What a subscription joins: the event broker's topics, and Orchestrator's workflows.
import type { Appliance } from '../appliance.js';
import { notFound } from '../http/errors.js';
import { page } from '../http/paging.js';
import { ok, type Routes } from '../http/router.js';
import { stableId } from '../stamps.js';

const MACHINE = 'com.vmware.csp.iaas.blueprint.service.machine.lifecycle';

/** Only the id of the approval topic has been seen in a client. The others stand in for a real appliance's. */
export const TOPICS = [
  { id: `${MACHINE}.provision`, name: 'Machine provisioning', blockable: true, replyable: true },
  { id: `${MACHINE}.active`, name: 'Machine lifecycle', blockable: true, replyable: true },
  { id: 'approval-com.vmware.cafe.catalog.request.pre', name: 'Pre Approval', blockable: true, replyable: true },
  { id: 'csp.blueprint.configuration', name: 'Blueprint configuration', blockable: false, replyable: false },
];

/** Workflows in different folders may share a name. An id travels with its package, so every sandbox has the same. */
const WORKFLOWS = ['Register in DNS', 'Remove from DNS', 'Update the CMDB', 'Send a mail', 'Send a mail'].map(
  (name, index) => ({ id: stableId('workflow', String(index)), name, description: null }),
);

export function topicRoutes({ asGuide }: Appliance): Routes {
  // The capitals in a name vary by release.
  const topics = TOPICS.map((topic) => ({
    ...topic,
    name: asGuide ? topic.name.replace(/ ./g, (start) => start.toUpperCase()) : topic.name,
    description: null,
  }));
  return {
    'GET /': (call) => page(call, topics),
    'GET /:id': (call) => ok(withId(topics, 'topic', call.param('id'))),
  };
}

export function workflowRoutes({ asGuide }: Appliance): Routes {
  return {
    // Whether this is a plain list or a page is unknown, so each release gives one of the two. Neither takes a filter.
    'GET /': (call) => {
      const { $filter: _, ...query } = call.query;
      return asGuide ? ok(WORKFLOWS) : page({ ...call, query }, WORKFLOWS);
    },
    'GET /:id': (call) =>
      ok({ ...withId(WORKFLOWS, 'workflow', call.param('id')), inputParameters: [], outputParameters: [] }),
  };
}

function withId<Row extends { readonly id: string }>(rows: readonly Row[], noun: string, id: string): Row {
  const row = rows.find((each) => each.id === id);
  if (!row) throw notFound(noun, id);
  return row;
}
