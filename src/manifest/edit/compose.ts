import { posix } from 'node:path';
import { isError, VraformError } from '../../core/errors.js';
import { isRecord, type Json, type JsonObject, own } from '../../core/json.js';
import { normalize, withoutDefaults } from '../../core/normal-form.js';
import type { Declared } from '../../core/project.js';
import { childSchema, type SchemaNode } from '../../core/schema.js';
import { yamlText } from '../../core/yaml-text.js';
import type { Description, FileContent, Kind, ProjectFiles } from '../../kinds/kind.js';
import { besideManifest } from '../files.js';
import { readDocuments } from '../load/documents.js';
import { SourceFile } from '../load/source-file.js';
import { escapeVariables, Variables } from '../load/variables.js';
import { API_VERSION } from '../schema/formats.js';

/** Where a new manifest and its files go. Paths are relative to the project. */
export interface Placement {
  readonly path: string;
  readonly filesFolder: string;
  /** Tells this object's secret variables from those of the others of its kind. */
  readonly label: string;
  readonly environments: readonly string[] | undefined;
  /** The editor schema to point to, if the project has one. */
  readonly schemaPath: string | undefined;
}

export interface Composed {
  /** What the new files read back as. */
  readonly declared: Declared;
  /** Content by path, with the manifest last. */
  readonly files: ReadonlyMap<string, FileContent>;
}

/** The files that declare a live object. Throws if they would not be valid. */
export function composeManifest(
  kind: Kind,
  name: string,
  description: Description<JsonObject>,
  placement: Placement,
): Composed {
  const { path, filesFolder, label, environments, schemaPath } = placement;
  const near = (target: string): string => posix.relative(posix.dirname(`/${path}`), `/${target}`);
  const variableFor = (field: string): string =>
    [kind.name, label, field]
      .join('_')
      .replace(/([a-z])([A-Z])/g, '$1_$2')
      .replace(/\W+/g, '_')
      .toUpperCase();
  const spec = normalize(kind.schema, {
    ...description.spec,
    ...(description.files &&
      kind.files && { [kind.files.field]: near(posix.join(filesFolder, description.entry ?? '')) }),
    ...Object.fromEntries((description.secrets ?? []).map((field) => [field, { fromEnv: variableFor(field) }])),
  });
  const written = asWritten(kind.schema, spec);
  const manifest = {
    apiVersion: API_VERSION,
    kind: kind.name,
    metadata: { name: escapeVariables(name), environments: environments && [...environments] },
    spec: isRecord(written) && Object.keys(written).length > 0 ? written : undefined,
  };
  const text = (schemaPath ? `# yaml-language-server: $schema=${near(schemaPath)}\n` : '') + yamlText(manifest);
  const attached = Object.entries(description.files ?? {}).map(
    ([file, content]) => [`${filesFolder}/${file}`, content] as const,
  );

  const context = {
    file: new SourceFile(path, text),
    files: filesInMemory(path, filesFolder, description.files ?? {}),
    variables: new Variables({}),
    environments: environments ?? [],
  };
  const [reading] = readDocuments([kind], context);
  const error = reading?.diagnostics.find(isError);
  if (error || !reading?.declared)
    throw new VraformError('invalid', `its manifest would not be valid: ${error?.message}`);
  return { declared: reading.declared, files: new Map([...attached, [path, text]]) };
}

/** A value in normal form as a manifest writes it, with its text escaped. */
export function asWritten(schema: SchemaNode, value: Json): Json {
  return escapeVariables(asData(schema, value));
}

/** A value in normal form as a data file writes it: no defaults, and a reference by name or by id alone. */
export function asData(schema: SchemaNode, value: Json): Json {
  const plainRefs = (node: SchemaNode, part: Json): Json => {
    if (Array.isArray(part)) return part.map((item) => plainRefs(childSchema(node, ''), item));
    if (!isRecord(part)) return part;
    if (Array.isArray(node.type)) return { id: part.id };
    return Object.fromEntries(
      Object.entries(part).map(([key, child]) => [key, child && plainRefs(childSchema(node, key), child)]),
    );
  };
  return plainRefs(schema, isRecord(value) ? withoutDefaults(schema, value) : value);
}

function filesInMemory(
  manifest: string,
  folder: string,
  contents: Readonly<Record<string, FileContent>>,
): ProjectFiles {
  return {
    resolve: (path) => besideManifest(manifest, path),
    isFolder: (path) => path === folder,
    list: () => Object.keys(contents).sort(),
    read: (path) => Buffer.from(own(contents, path.slice(folder.length + 1)) ?? ''),
  };
}
