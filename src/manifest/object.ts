import { fieldName, type Path, repeatedItem } from '../core/changes.js';
import { type Diagnostic, failureOf, isError, type SourceLocation } from '../core/errors.js';
import { isRecord, type Json, type JsonObject } from '../core/json.js';
import { normalize } from '../core/normal-form.js';
import type { Declared } from '../core/project.js';
import type { SecretSource } from '../core/schema.js';
import { nearestHint, quote } from '../core/text.js';
import { type DataPath, offsetOf } from '../core/yaml-nodes.js';
import type { Kind, Problem, ProjectFiles } from '../kinds/kind.js';
import { parseIgnorePath, writtenPath } from './field-paths.js';
import { type Metadata, manifestSchema } from './formats.js';
import { type SchemaError, schemaErrors } from './schema-errors.js';
import { checkVariableName } from './secrets.js';
import type { ParsedDocument, SourceFile, Span } from './source-file.js';
import { readValue } from './values.js';
import type { Variables } from './variables.js';

export interface Context {
  readonly file: SourceFile;
  readonly files: ProjectFiles;
  readonly variables: Variables;
  /** The names of the project's environments. */
  readonly environments: readonly string[];
}

export interface ObjectReading {
  /** With errors, it holds the fields that have none, so that checks across objects can still report on it. */
  readonly declared?: Declared;
  /** Undefined: all of them, or it could not be told. */
  readonly environments?: readonly string[];
  readonly sources: readonly string[];
  readonly diagnostics: readonly Diagnostic[];
}

/** Turns one document into a declared object, and reports all that is wrong with it. */
export function readObject(kind: Kind, document: ParsedDocument, context: Context): ObjectReading {
  const { file, files, variables } = context;
  const schema = manifestSchema(kind);
  const { value, faults } = readValue(document.root, schema, variables);
  const whole: JsonObject = { metadata: {}, spec: {}, ...(isRecord(value) && value) };
  const metadata = (isRecord(whole.metadata) ? whole.metadata : {}) as Metadata;
  const unread = faults.map(({ path }) => path);
  const errors = schemaErrors(kind.name, schema, whole).filter(
    (error) => !unread.some((path) => startsWith(error.path, path)) && !(metadata.absent && isSpared(kind, error)),
  );
  const address = typeof metadata.name === 'string' ? `${kind.name}/${metadata.name}` : undefined;
  const at = (path: DataPath): SourceLocation => file.locate(document.base + offsetOf(document.root, path));
  const diagnostics: Diagnostic[] = [];
  const report = (location: SourceLocation, { message, hint, severity = 'error' }: Finding): void => {
    diagnostics.push({ severity, message, hint, address, location });
  };
  for (const fault of faults) report(file.locate(document.base + fault.offset), fault);
  for (const error of errors) report(at(error.path), error);

  const flawed = [...unread, ...errors.flatMap(({ path, meant }) => (meant ? [path, meant] : [path]))];
  const isSound = (...path: string[]): boolean =>
    !flawed.some((each) => startsWith(each, path) || startsWith(path, each));
  const sound = (section: string): JsonObject =>
    Object.fromEntries(
      Object.entries(isRecord(whole[section]) ? whole[section] : {}).filter(([key]) => isSound(section, key)),
    );
  const {
    name,
    previousNames = [],
    ignore = [],
    absent = false,
    environments,
  } = sound('metadata') as Partial<Metadata>;
  const strange = environments?.filter((each) => !context.environments.includes(each)) ?? [];
  for (const each of strange) {
    const hint = `${nearestHint(each, context.environments)} Environments are listed in vraform.yaml.`;
    report(at(['metadata', 'environments']), { message: `The project has no environment ${quote(each)}.`, hint });
  }
  const reading = { environments: strange.length > 0 ? undefined : environments, sources: [], diagnostics };
  const essentials = [...(kind.schema.required ?? []), ...(kind.identity ?? [])];
  if (name === undefined || !isSound('metadata', 'absent') || !essentials.every((field) => isSound('spec', field)))
    return reading;

  if (kind.fixedName && previousNames.length > 0) {
    const hint = 'Declare the new one, and mark the old one `absent: true`.';
    report(at(['metadata', 'previousNames']), { message: `A ${kind.name} cannot be renamed.`, hint });
  }
  const ignored: Path[] = [];
  for (const [index, text] of ignore.entries()) {
    for (const error of failureOf(() => ignored.push(parseIgnorePath(kind.schema, text))))
      report(at(['metadata', 'ignore', index]), error);
  }

  const { spec: given, secrets } = splitSecrets(kind, sound('spec'), files);
  const normal = normalize(kind.schema, given);
  const tidied = kind.tidy?.(normal) ?? normal;
  const attached = kind.attach?.(tidied, files);
  const { spec, attachment } =
    attached && !absent
      ? { ...attached, spec: normalize(kind.schema, attached.spec) }
      : { spec: tidied, attachment: undefined };
  const { locate, source } = originOf(
    kind,
    context,
    document,
    document.base + offsetOf(document.root, ['metadata', 'name']),
  );
  const problems = [
    ...secretProblems(secrets),
    ...repeats(kind, normal),
    ...(kind.check?.(tidied, name) ?? []),
    ...(attached?.problems ?? []),
  ];
  for (const problem of problems) {
    const field = problem.path?.[0];
    // Of an absent object only the name matters, and a field with an error of its own has been reported.
    const isMoot = absent
      ? field !== undefined || problem.location !== undefined
      : field !== undefined && !isSound('spec', field);
    if (!isMoot) report(problem.location ?? locate(problem.path), problem);
  }
  const declared = {
    kind: kind.name,
    name,
    previousNames: previousNames.filter((each) => each !== name),
    ignore: ignored,
    absent,
    spec,
    secrets,
    attachment,
    locate,
    source,
  };
  return { ...reading, declared, sources: attached?.sources ?? [] };
}

export function isValid({ declared, diagnostics }: ObjectReading): boolean {
  return declared !== undefined && !diagnostics.some(isError);
}

/** The spec as it is written, before it is sorted and filled in. */
export function writtenSpec(kind: Kind, { root }: ParsedDocument, variables: Variables): Json | undefined {
  const { value } = readValue(root, manifestSchema(kind), variables);
  return isRecord(value) ? value.spec : undefined;
}

type Finding = Pick<Problem, 'message' | 'hint'> & Partial<Pick<Problem, 'severity'>>;

/** Fields are seldom located, so the document is parsed again when one is. */
function originOf(
  kind: Kind,
  { file, variables }: Context,
  { start, end }: Span,
  nameOffset: number,
): Pick<Declared, 'locate' | 'source'> {
  const locate = (path: Path = []): SourceLocation => {
    if (path.length === 0) return file.locate(nameOffset);
    const document = file.documentAt({ start, end });
    const written = writtenPath(kind.schema, writtenSpec(kind, document, variables), path);
    return file.locate(document.base + offsetOf(document.root, ['spec', ...written]));
  };
  return { locate, source: () => ({ start, end, text: file.text.slice(start, end) }) };
}

function splitSecrets(kind: Kind, given: JsonObject, files: ProjectFiles): Pick<Declared, 'spec' | 'secrets'> {
  const spec: JsonObject = {};
  const secrets: Record<string, SecretSource> = {};
  for (const [field, value] of Object.entries(given)) {
    const source = kind.schema.properties?.[field]?.writeOnly ? (value as SecretSource) : undefined;
    if (!source) spec[field] = value;
    else secrets[field] = source.fromFile === undefined ? source : { fromFile: files.resolve(source.fromFile) };
  }
  return { spec, secrets };
}

function secretProblems(secrets: Declared['secrets']): Problem[] {
  return Object.entries(secrets).flatMap(([field, { fromEnv }]) =>
    failureOf(() => fromEnv === undefined || checkVariableName(fromEnv)).map(
      ({ message, hint }): Problem => ({ severity: 'error', message, hint, path: [field] }),
    ),
  );
}

function repeats({ schema }: Kind, spec: JsonObject): Problem[] {
  const path = repeatedItem(schema, spec);
  return path
    ? [{ severity: 'error', path, message: `${fieldName(schema, path)} is listed twice.`, hint: 'Keep one.' }]
    : [];
}

function isSpared({ identity = [] }: Kind, { missing, path: [section, field] }: SchemaError): boolean {
  return missing === true && section === 'spec' && !identity.includes(String(field));
}

function startsWith(path: DataPath, prefix: DataPath): boolean {
  return prefix.every((step, index) => step === path[index]);
}
