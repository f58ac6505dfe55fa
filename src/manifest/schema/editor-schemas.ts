import { type TObject, Type } from '@sinclair/typebox';
import { choice, fields, plainKeyOf, type SchemaNode } from '../../core/schema.js';
import type { Kind } from '../../kinds/kind.js';
import { API_VERSION, metadataSchema, projectSchema } from './formats.js';

/** The text of the schema files that editors use, by file name. */
export function editorSchemas(kinds: readonly Kind[]): Record<'manifest.json' | 'project.json', string> {
  return { 'manifest.json': schemaFile(anyManifest(kinds)), 'project.json': schemaFile(withVariables(projectSchema)) };
}

export function schemaFile(schema: object): string {
  return `${JSON.stringify({ $schema: 'http://json-schema.org/draft-07/schema#', ...schema }, null, 2)}\n`;
}

/** An absent object needs no more than its identity. */
function anyManifest(kinds: readonly Kind[]): object {
  const isAbsent = { properties: { absent: { const: true } }, required: ['absent'] };
  return {
    ...fields({
      apiVersion: choice([API_VERSION]),
      kind: choice(kinds.map(({ name }) => name)),
      metadata: withVariables(metadataSchema) as TObject,
      spec: Type.Optional(Type.Unsafe(orVariable({ type: 'object' }))),
    }),
    description: 'A vraform manifest.',
    allOf: kinds.map(({ name, schema: { required = [], ...schema } }) => ({
      if: { properties: { kind: { const: name } }, required: ['kind'] },
      // biome-ignore lint/suspicious/noThenProperty: it is a JSON Schema keyword, and this object is never awaited.
      then: {
        properties: { spec: orVariable(schema) },
        anyOf: [{ properties: { metadata: isAbsent } }, { properties: { spec: { required } } }],
      },
    })),
  };
}

/** Any field may be a `${var.x}` or an `${each.x}`, whose type an editor cannot know. */
function orVariable(schema: SchemaNode): object {
  return {
    description: schema.description,
    default: schema.default,
    anyOf: [withVariables(schema), { type: 'string', pattern: '\\$\\{(var|each)\\.' }],
  };
}

function withVariables(schema: SchemaNode): object {
  const { properties, items, additionalProperties: rest } = schema;
  return {
    ...schema,
    properties:
      properties && Object.fromEntries(Object.entries(properties).map(([key, node]) => [key, orVariable(node)])),
    items: items && (plainKeyOf(schema) ? { anyOf: [orVariable(items), { type: 'string' }] } : orVariable(items)),
    additionalProperties: typeof rest === 'object' && rest.type === 'array' ? orVariable(rest) : rest,
  };
}
