import { blueprintTag } from '../content-package/source/dependencies.js';
import { ACCESS_TAG } from '../identity/principals.js';
import type { Kind, Loss, Transition } from '../kind.js';
import { consoleSetting, fieldLosses, whenSwitchedOff } from '../losses.js';
import { api } from './api.js';
import { checkWrite } from './checks.js';
import { formFiles, jsonText } from './files.js';
import { fieldIds, formIn } from './form.js';
import { type Raw, type Spec, schema } from './schema.js';

const FILE = 'form.json';
const HIDDEN_FLAG = 'whether it is enabled, which its blueprint does not show';

function losses({ action, live, before, after, changes }: Transition<Spec, Raw>): Loss[] {
  if (action === 'create') return [];
  if (!after) return live.raw.enabled === undefined ? [consoleSetting(HIDDEN_FLAG)] : [];
  const [old = [], kept = []] = [before, after].map(({ source }) => fieldIds(formIn(source) ?? {}));
  return [
    ...old.flatMap((id) => (kept.includes(id) ? [] : { what: `the field ${id}` })),
    ...fieldLosses(changes, { enabled: whenSwitchedOff(() => 'its use: requesters get the standard form') }),
  ];
}

export const customForm: Kind<Spec, Raw> = {
  name: 'CustomForm',
  schema,
  api,
  files: formFiles,
  lifecycle: { fixedName: true },
  columns: (_spec, { form = {}, enabled = null }) => ({ enabled, fields: fieldIds(form).length }),
  dependencies: { tags: ({ name }) => ({ needs: [ACCESS_TAG], resetBy: [blueprintTag(name)] }) },
  takesAway: (_vra, step) => losses(step),
  preflight: async (vra, change) => (change.action === 'delete' ? [] : checkWrite(vra, change)),

  midway: (spec) => [
    // The form is saved, and its flag is not set yet.
    { during: 'create', spec, unsettled: ['enabled'] },
    // The import of its blueprint has dropped the form, so the update that sets it again must create it.
    { during: 'update', spec: undefined },
  ],

  manifest: {
    describe: async (_vra, { spec, raw: { form = {} } }) => ({ spec, files: { [FILE]: jsonText(form) }, entry: FILE }),
  },

  comparison: {
    observe(_vra, { spec: wanted }, live) {
      if (!live) return undefined;
      const { enabled } = live.raw;
      return {
        spec: { source: wanted.source && live.spec.source, enabled: enabled ?? wanted.enabled },
        notChecked: enabled === undefined ? HIDDEN_FLAG : undefined,
        warnings: live.outage
          ? [
              {
                message: `It is out of service: ${live.outage}.`,
                hint: 'Check the form against its blueprint in the form designer.',
              },
            ]
          : [],
      };
    },
  },
};
