import { refId } from '../../core/ref.js';
import { visibleGroups } from '../business-group/index.js';
import { catalogFor, isEntitled, readTemplate } from '../deployment/catalog.js';
import { listActions, openForm } from '../deployment/day-two.js';
import { listDeployments } from '../deployment/live.js';
import { readForm } from '../deployment/machines/limits.js';
import { readResource, visibleViews } from '../deployment/resources.js';
import { descriptionPart } from '../deployment/texts.js';
import type { Asking } from './asking.js';

/** The limits of each item that this user may request, and its template in each business group. */
export async function askAboutRequests({ vra, each }: Asking): Promise<void> {
  const groups = await visibleGroups(vra);
  await each(catalogFor(vra, undefined), async (item) => {
    const entitled = groups.filter(({ id }) => isEntitled(item, id));
    await each(entitled, ({ id }) => readTemplate(vra, item.catalogItemId, id, undefined));
    await readForm(vra, item.catalogItemId);
  });
}

/** What a change or a replace would read: each resource, its actions, the forms for scaling, and the item's template. */
export async function askAboutDeployments({ vra, each }: Asking): Promise<void> {
  // A listing has the machines' sizes only if a manifest needs them.
  await each([{}, { withExtendedData: true }], (query) => visibleViews(vra, query));
  // A later manifest may adopt one that vraform did not request, so those are asked about too.
  await each(listDeployments(vra), (live) => {
    const { trees, request } = live.raw;
    const itemId = request?.catalogItemRef?.id ?? trees[0]?.root.catalogItemId;
    const [groupId, requestedFor] = [refId(live.spec.businessGroup), live.spec.requestedFor];
    const resources = trees.flatMap(({ root, machines }) => [root, ...machines]);
    const scalings = trees.flatMap(({ root }) =>
      [/\.scaleout$/i, /\.scalein$/i].map((binding) => ({ resource: root, verb: 'scale', binding })),
    );
    return Promise.all([
      each(resources, (resource) => Promise.all([readResource(vra, resource), listActions(vra, resource)])),
      each(scalings, (job) => openForm(vra, job)),
      each(itemId ? [itemId] : [], (id) =>
        Promise.all([
          readForm(vra, id),
          catalogFor(vra, requestedFor),
          groupId && readTemplate(vra, id, groupId, requestedFor),
        ]),
      ),
      // It asks whether a description can be changed only if another one is wanted.
      each([`not ${live.spec.description}`], (description) =>
        descriptionPart(vra, { ...live.spec, description }, live),
      ),
    ]);
  });
}
