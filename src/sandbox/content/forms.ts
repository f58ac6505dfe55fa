// Blueprints as their own service shows them, and the custom forms that came with 7.4.
import type { Appliance } from '../appliance.js';
import { invalid, notFound } from '../http/errors.js';
import { type Fields, isFields } from '../http/input.js';
import { page } from '../http/paging.js';
import { type Call, type Handler, NO_CONTENT, ok, type Reply, type Routes } from '../http/router.js';
import { ownTenant } from '../identity/access.js';
import { stableId } from '../stamps.js';
import { defineTable, type Table } from '../table.js';
import { BLUEPRINT, type ContentItem, locatorOf } from './item.js';

interface Form {
  /** The id of its blueprint. */
  readonly id: string;
  readonly blueprintVersion: number;
  readonly text: string;
  readonly enabled: boolean;
}

const formsOf = defineTable<Form>('custom form');
const FORM = '/:id/forms/requestform';

export function blueprintRoutes(appliance: Appliance): Routes {
  const tableOf = (call: Call): Table<Form> => formsOf(ownTenant(appliance, call));

  function namedBlueprint(call: Call): ContentItem {
    const contentId = call.param('id');
    const blueprint = ownTenant(appliance, call).contents.at(locatorOf({ contentTypeId: BLUEPRINT, contentId }));
    if (!blueprint) throw notFound('blueprint', contentId);
    return blueprint;
  }

  /** Whether a form survives a second import of its blueprint is unknown, so it does not. */
  function formOf(call: Call, { contentId, version }: ContentItem): Form | undefined {
    const form = tableOf(call).find(contentId);
    return form?.blueprintVersion === version ? form : undefined;
  }

  function namedForm(call: Call): Form {
    const form = formOf(call, namedBlueprint(call));
    if (!form) throw notFound('custom form', call.param('id'));
    return form;
  }

  function present(call: Call, blueprint: ContentItem): Fields {
    const { contentId: id, name, description, createdDate, lastUpdated, document } = blueprint;
    const row = { id, name, description, status: document.status, createdDate, lastUpdated };
    if (appliance.asGuide) return row;
    const form = formOf(call, blueprint);
    return { ...row, customFormStatus: form ? (form.enabled ? 'ON' : 'OFF') : 'NA' };
  }

  const switchTo =
    (enabled: boolean): Handler =>
    (call) => {
      tableOf(call).put({ ...namedForm(call), enabled });
      return plainText(`Custom form is ${enabled ? 'enabled' : 'disabled'}.`);
    };

  const formRoutes: Routes = {
    // The answer is a JSON string, which holds the form as JSON.
    [`GET ${FORM}`]: (call) => ({
      ...ok(JSON.stringify(namedForm(call).text)),
      headers: { 'content-type': 'application/json' },
    }),
    // Whether a POST enables the form is unknown. Here the first one does not, and every later one does.
    [`POST ${FORM}`]: (call) => {
      const blueprint = namedBlueprint(call);
      if (!isFields(call.json)) throw invalid('A form is an object.');
      const { contentId: id, version: blueprintVersion } = blueprint;
      const enabled = formOf(call, blueprint) !== undefined;
      tableOf(call).put({ id, blueprintVersion, text: JSON.stringify(call.json), enabled });
      return plainText(stableId('form', blueprint.id));
    },
    [`DELETE ${FORM}`]: (call) => {
      tableOf(call).remove(namedForm(call).id);
      return NO_CONTENT;
    },
    [`GET ${FORM}/enable`]: switchTo(true),
    [`GET ${FORM}/disable`]: switchTo(false),
  };

  return {
    'GET /': (call) => {
      const contents = ownTenant(appliance, call).contents.all();
      const blueprints = contents.filter(({ contentTypeId }) => contentTypeId === BLUEPRINT);
      return page(
        call,
        blueprints.map((blueprint) => present(call, blueprint)),
      );
    },
    'GET /:id': (call) => {
      const blueprint = namedBlueprint(call);
      return ok({ ...present(call, blueprint), components: blueprint.document.components ?? {} });
    },
    ...(appliance.asGuide ? {} : formRoutes),
  };
}

function plainText(body: string): Reply {
  return { status: 200, headers: { 'content-type': 'text/plain' }, body };
}
