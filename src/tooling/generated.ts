import { placementSchema } from '../core/placement.js';
import { planSchema } from '../core/plan.js';
import { recordSchema } from '../core/record.js';
import { applySchema, driftSchema, validationSchema } from '../core/results.js';
import { plainKeyOf, type SchemaNode } from '../core/schema.js';
import { kinds } from '../kinds/index.js';
import type { Kind } from '../kinds/kind.js';
import { editorSchemas, schemaFile } from '../manifest/schema/editor-schemas.js';
import { metadataSchema, projectSchema } from '../manifest/schema/formats.js';

const INTRO = `# Manifest reference

Generated from the schemas by \`npm run schemas\`. [Manifests](manifests.md) explains the format.

A field in **bold** is required where its parent is present. A *name* may also be written as \`{ id: ... }\`. A *secret* is \`{ fromEnv: NAME }\` or \`{ fromFile: path }\`. In a *set*, order does not count.`;

/** Every generated file's text, by its path in the repository. */
export function generatedFiles(): Record<string, string> {
  const results = {
    plan: planSchema,
    apply: applySchema,
    record: recordSchema,
    drift: driftSchema,
    placement: placementSchema,
    validate: validationSchema,
  };
  const sections = [
    INTRO,
    `## metadata\n\n${table(metadataSchema)}`,
    ...kinds.map(kindSection),
    `## vraform.yaml\n\n${table(projectSchema)}`,
  ];
  return Object.fromEntries([
    ...Object.entries(editorSchemas(kinds)).map(([name, text]) => [`schemas/${name}`, text]),
    ...Object.entries(results).map(([name, schema]) => [`schemas/${name}.json`, schemaFile(schema)]),
    ['docs/manifest-reference.md', `${sections.join('\n\n')}\n`],
  ]);
}

function kindSection({ name, schema, api: { role } }: Kind): string {
  return `## ${name}\n\n${schema.description} Role: ${role}.\n\n${table(schema)}`;
}

function table(schema: SchemaNode): string {
  return ['| Field | Type | Default | Meaning |', '|---|---|---|---|', ...rowsOf(schema, '')].join('\n');
}

function rowsOf({ properties = {}, required = [] }: SchemaNode, prefix: string): string[] {
  return Object.entries(properties).flatMap(([key, field]) => {
    const name = `\`${prefix}${key}\``;
    const initial = field.default === undefined || typeof field.default === 'object' ? '' : `\`${field.default}\``;
    const cells = [required.includes(key) ? `**${name}**` : name, typeOf(field), initial, field.description ?? ''];
    return [`| ${cells.join(' | ')} |`, ...innerRows(field, `${prefix}${key}`)];
  });
}

function innerRows(field: SchemaNode, path: string): string[] {
  if (field.writeOnly || Array.isArray(field.type)) return [];
  if (field.items) return innerRows(field.items, `${path}[]`);
  const { additionalProperties: rest } = field;
  return typeof rest === 'object' ? rowsOf(rest, `${path}.<name>.`) : rowsOf(field, `${path}.`);
}

function typeOf(field: SchemaNode): string {
  const plainKey = plainKeyOf(field);
  return plainKey ? `${shapeOf(field)}; an item may be just its \`${plainKey}\`` : shapeOf(field);
}

function shapeOf(field: SchemaNode): string {
  if (field.writeOnly) return 'secret';
  if (field.enum) return field.enum.map((option) => `\`${option}\``).join(', ');
  if (Array.isArray(field.type)) return 'name';
  if (field['x-ordered']) return `list, by \`${field['x-key']}\``;
  if (field['x-qualifier']) return `set, by \`${field['x-key']}\` and \`${field['x-qualifier']}\``;
  if (field['x-key']) return `set, by \`${field['x-key']}\``;
  if (field.items) return `${field.uniqueItems ? 'set' : 'list'} of ${typeOf(field.items)}`;
  const words: Readonly<Record<string, string>> = { string: 'text', object: 'mapping' };
  return words[String(field.type)] ?? String(field.type);
}
