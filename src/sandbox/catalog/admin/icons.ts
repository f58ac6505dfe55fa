import type { Appliance } from '../../appliance.js';
import { required } from '../../http/input.js';
import { created, NO_CONTENT, ok, type Routes } from '../../http/router.js';
import { defineTable } from '../../table.js';

type Icon = Readonly<Record<'id' | 'fileName' | 'contentType' | 'image', string>>;

const iconsOf = defineTable<Icon>('icon');

/** The caller picks the id, and all tenants share the ids: a POST overwrites whatever has that one. */
export function iconRoutes(appliance: Appliance): Routes {
  const icons = iconsOf(appliance);
  const remove: Routes = {
    'DELETE /:id': (call) => {
      icons.remove(call.param('id'));
      return NO_CONTENT;
    },
  };
  return {
    'POST /': (call) => created(call, icons.put(required(call.body, 'id', 'fileName', 'contentType', 'image')).id),
    'GET /:id': (call) => ok({ ...icons.get(call.param('id')), organization: {} }),
    ...(appliance.asGuide ? {} : remove),
  };
}
