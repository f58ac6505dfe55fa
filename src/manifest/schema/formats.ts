import { type Static, type TObject, Type } from '@sinclair/typebox';
import type { JsonObject } from '../../core/json.js';
import { choice, fields, freeForm, type SchemaNode, setOf } from '../../core/schema.js';
import type { Kind } from '../../kinds/kind.js';

export const API_VERSION = 'vraform/v1';
export const DEFAULT_MAX_DELETES = 10;

const text = (description?: string) => Type.String({ minLength: 1, description });
const texts = (description: string) => Type.Optional(Type.Array(text(), { description }));

export const metadataSchema = fields({
  name: text('The name that the console shows.'),
  previousNames: Type.Optional(setOf(text(), 'A live object with one of these names is renamed in place.')),
  environments: Type.Optional(setOf(text(), 'The environments that have the object. Default: all.', { minItems: 1 })),
  ignore: Type.Optional(
    setOf(text(), 'Spec paths that are set on create and then left as live, such as `alerts.recipients`.'),
  ),
  absent: Type.Optional(Type.Boolean({ default: false, description: 'Deletes the object, whatever `owns` says.' })),
  forEach: Type.Optional(
    Type.Unsafe<JsonObject>({
      type: 'object',
      description:
        'Lists, by name. Each combination of their entries gives one object, which reads them as `${each.name}`.',
      additionalProperties: { type: 'array' },
    }),
  ),
});
export type Metadata = Static<typeof metadataSchema>;

const environmentSchema = fields({
  url: Type.Optional(text('The appliance, such as https://vra.example.com.')),
  tenant: Type.Optional(text('The tenant to log in to.')),
  caFile: Type.Optional(text('A PEM or DER file with a certificate to trust, relative to the project.')),
  varFiles: texts("Data files whose values win over the project's."),
  vars: Type.Optional(freeForm("Values that win over the project's.")),
});

export const projectSchema = fields(
  {
    manifests: Type.Optional(
      Type.Array(text(), { minItems: 1, description: 'Folders, files or globs. Default: the whole project folder.' }),
    ),
    varFiles: texts(
      'Data files: YAML or JSON mappings of variables, or CSV or TSV tables, relative to the project. Later ones win, and `vars` wins over them.',
    ),
    vars: Type.Optional(freeForm('Values for `${var.name}`.')),
    environments: Type.Optional(
      Type.Unsafe<Record<string, Static<typeof environmentSchema>>>({
        type: 'object',
        description: 'The appliances that `--env` chooses from, by name.',
        additionalProperties: environmentSchema,
      }),
    ),
    owns: texts('`Kind/glob` patterns. An object that is live, matches and is not declared is deleted.'),
    protect: texts('`Kind/glob` patterns of objects that are never deleted or replaced.'),
    maxDeletes: Type.Optional(
      Type.Integer({
        minimum: 0,
        default: DEFAULT_MAX_DELETES,
        description: 'The most deletes and replaces in a plan.',
      }),
    ),
  },
  { description: 'The project file, vraform.yaml.' },
);
export type ProjectFile = Static<typeof projectSchema>;

const envelopes = new WeakMap<Kind, TObject>();

/** A whole manifest of one kind. */
export function manifestSchema(kind: Kind): SchemaNode {
  const envelope =
    envelopes.get(kind) ??
    fields({
      apiVersion: choice([API_VERSION], { description: `Write ${API_VERSION}.` }),
      kind: choice([kind.name]),
      metadata: metadataSchema,
      spec: Type.Optional(Type.Unsafe(kind.schema)),
    });
  envelopes.set(kind, envelope);
  return envelope;
}
