// Changes how many machines a component has. The appliance takes the new total, and destroys the newest machines.
import { VraformError } from '../../../core/errors.js';
import type { JsonObject } from '../../../core/json.js';
import type { VraClient } from '../../../vra/client.js';
import { mark } from '../../../vra/marker.js';
import { type Job, openForm } from '../day-two.js';
import type { ResourceView } from '../resources.js';
import type { Components } from './read.js';
import { componentIn, componentsIn, withFields } from './template.js';

export interface Scaling {
  readonly root: ResourceView;
  /** The machines of all components, as they are before it. */
  readonly components: Components;
  readonly component: string;
  readonly total: number;
}

/** The request that does it. It only reads, and refuses what the appliance does not offer. */
export async function prepareScaling(
  vra: VraClient,
  name: string,
  scaling: Scaling,
): Promise<{ path: string; body: JsonObject }> {
  const { root, components, component, total } = scaling;
  const present = (each: string): number => components.get(each)?.length ?? 0;
  const isOut = total > present(component);
  const job: Job = {
    resource: root,
    verb: isOut ? 'scale out' : 'scale in',
    binding: isOut ? /\.scaleout$/i : /\.scalein$/i,
  };
  const { path, template } = await openForm(vra, job);
  let data = template.data ?? {};
  const target = componentIn(data, component);
  for (const each of componentsIn(data).filter(({ name }) => components.has(name))) {
    if (!isOut && Number(each.fields._cluster) > present(each.name)) {
      const message = `The appliance counts ${each.fields._cluster} machines of ${each.name} and shows ${present(each.name)}, so it is not known which a scale-in would destroy.`;
      throw new VraformError('refused', message, {
        hint: 'Run as a user who sees them all, or scale in from the console.',
      });
    }
    // A form that had a lower count for another component would scale that one in too.
    data = withFields(data, each, { _cluster: present(each.name) });
  }
  const description = mark(name, `Scale ${component} to ${total}`);
  return { path, body: { ...template, description, data: withFields(data, target, { _cluster: total }) } };
}
