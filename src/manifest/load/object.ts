import { fieldName, type Path, repeatedItem } from '../../core/changes.js';
import { type Diagnostic, failureOf, isError, type SourceLocation } from '../../core/errors.js';
import { isRecord, type Json, type JsonObject } from '../../core/json.js';
import { normalize } from '../../core/normal-form.js';
import type { Declared, Entry } from '../../core/project.js';
import type { SecretSource } from '../../core/schema.js';
import type { Doubt } from '../../core/surroundings.js';
import { nearestHint, quote } from '../../core/text.js';
import { offsetOf } from '../../core/yaml-nodes.js';
import type { Attached, Kind, ManifestContext, Problem, ProjectFiles } from '../../kinds/kind.js';
import { identityFields } from '../../kinds/kind.js';
import { type Metadata, manifestSchema } from '../schema/formats.js';
import { CheckedDocument } from './checked-document.js';
import { asCompared, parseIgnorePath, writtenPath } from './field-paths.js';
import { howToRename } from './rename-hint.js';
import { checkVariableName } from './secrets.js';
import type { ParsedDocument, SourceFile } from './source-file.js';
import { readValue } from './values.js';
import type { Omission, Variables } from './variables.js';

export interface Context {
  readonly file: SourceFile;
  readonly files: ProjectFiles;
  readonly variables: Variables;
  /** The names of the project's environments. */
  readonly environments: readonly string[];
  /** A running total, where a whole project is read. */
  readonly generated?: { objects: number };
}

export interface ObjectReading {
  /** With errors, it holds the fields that have none, so that checks across objects can still report on it. */
  readonly declared?: Declared;
  /** Undefined: all of them, or it could not be told. */
  readonly environments?: readonly string[];
  readonly sources: readonly string[];
  readonly diagnostics: readonly Diagnostic[];
  readonly omissions?: ReadonlyMap<Diagnostic, Omission>;
  readonly doubts?: readonly Doubt[];
  readonly entries?: readonly Entry[];
}

/** Turns one document into a declared object, and reports all that is wrong with it. */
export function readObject(
  kind: Kind,
  document: ParsedDocument,
  context: Context,
  entries?: readonly Entry[],
): ObjectReading {
  const checked = new CheckedDocument(kind, context.file, document, context.variables.with(entries));
  const metadata = checked.soundFields('metadata') as Partial<Metadata>;
  const { name, previousNames = [], absent = false } = metadata;
  const { diagnostics } = checked;
  const omissions = checked.omissions.size > 0 ? checked.omissions : undefined;
  if (metadata.forEach) {
    const hint = 'Write forEach out in the manifest. Its lists may be variables.';
    checked.report(['metadata'], { message: 'forEach cannot come with the rest of metadata from a variable.', hint });
  }
  const environments = knownEnvironments(checked, metadata, context);
  const essentials = [...(kind.schema.required ?? []), ...identityFields(kind)];
  const isKnowable = checked.isSound('metadata', 'absent') && essentials.every((each) => checked.isSound('spec', each));
  if (name === undefined || !isKnowable) return { environments, sources: [], diagnostics, omissions, entries };

  if (kind.lifecycle?.fixedName && previousNames.length > 0) {
    const hint = 'Declare an object with the new name, and keep a manifest for the old name with `absent: true`.';
    checked.report(['metadata', 'previousNames'], { message: `A ${kind.name} cannot be renamed.`, hint });
  }
  const ignore = ignoredPaths(checked, metadata, kind);
  const origin = originOf(kind, context, document, entries, checked.offsetOf(['metadata', 'name']));
  const manifest = { ignore, isGenerated: !!entries, expand: (text: string): Json => context.variables.expand(text) };
  const given = checked.soundFields('spec');
  const { problems, sources, ...content } = readSpec(kind, name, given, absent, context.files, manifest);
  for (const problem of problems) {
    const field = problem.path?.[0];
    // For an absent object only the name matters. A field that failed the schema has been reported already.
    const isMoot = absent
      ? field !== undefined || problem.location !== undefined
      : field !== undefined && !checked.isSound('spec', field);
    if (!isMoot) checked.reportAt(problem.location ?? origin.locate(problem.path), problem);
  }
  const others = previousNames.filter((each) => each !== name);
  const declared = { kind: kind.name, name, previousNames: others, ignore, absent, entries, ...content, ...origin };
  return { declared, environments, sources, diagnostics, omissions, entries };
}

export function isValid({ declared, diagnostics }: ObjectReading): boolean {
  return declared !== undefined && !diagnostics.some(isError);
}

/** The spec as it is written, before it is sorted and filled in. */
export function writtenSpec(kind: Kind, { root }: ParsedDocument, variables: Variables): Json | undefined {
  const { value } = readValue(root, manifestSchema(kind), variables);
  return isRecord(value) ? value.spec : undefined;
}

function knownEnvironments(
  checked: CheckedDocument,
  { environments }: Partial<Metadata>,
  context: Context,
): readonly string[] | undefined {
  const unknown = environments?.filter((each) => !context.environments.includes(each)) ?? [];
  for (const each of unknown) {
    const hint = `${nearestHint(each, context.environments)} Environments are listed in vraform.yaml.`;
    checked.report(['metadata', 'environments'], { message: `The project has no environment ${quote(each)}.`, hint });
  }
  return unknown.length > 0 ? undefined : environments;
}

function ignoredPaths(checked: CheckedDocument, { ignore = [] }: Partial<Metadata>, kind: Kind): Path[] {
  const paths: Path[] = [];
  const inside = kind.files && kind.files.comparedAs !== kind.files.field && { [kind.files.field]: {} };
  const schema = { ...kind.schema, properties: { ...kind.schema.properties, ...inside } };
  for (const [index, text] of ignore.entries()) {
    const [error] = failureOf(() => paths.push(asCompared(kind, parseIgnorePath(schema, text))));
    if (error) checked.report(['metadata', 'ignore', index], error);
  }
  return paths;
}

/** The spec in normal form, with the files that it points to, and the kind's own findings. */
function readSpec(
  kind: Kind,
  name: string,
  given: JsonObject,
  absent: boolean,
  files: ProjectFiles,
  manifest: ManifestContext,
): Attached<JsonObject> & Pick<Declared, 'secrets'> {
  const { spec: open, secrets } = splitSecrets(kind, given, files);
  const normal = normalize(kind.schema, open);
  const spec = kind.manifest?.normalize?.(normal) ?? normal;
  const attached = kind.files?.attach(spec, files, manifest);
  const problems = [
    ...secretProblems(secrets),
    ...repeats(kind, normal),
    ...(kind.manifest?.check?.(spec, name) ?? []),
    ...(attached?.problems ?? []),
  ];
  const reading = { spec, secrets, problems, sources: attached?.sources ?? [] };
  if (!attached || absent) return reading;
  return { ...reading, spec: normalize(kind.schema, attached.spec), attachment: attached.attachment };
}

/** Fields are seldom located, so the document is parsed again when one is. Generated objects keep the one they share. */
function originOf(
  kind: Kind,
  { file, variables }: Context,
  parsed: ParsedDocument,
  entries: readonly Entry[] | undefined,
  nameOffset: number,
): Pick<Declared, 'locate' | 'expanded' | 'source' | 'howToRename'> {
  const { start, end } = parsed;
  const shared = entries && parsed;
  const reopen = (): ParsedDocument => shared ?? file.documentAt({ start, end });
  const locate = (path: Path = []): SourceLocation => {
    if (path.length === 0) return file.locate(nameOffset);
    const document = reopen();
    const written = writtenPath(kind.schema, writtenSpec(kind, document, variables.with(entries)), path);
    return file.locate(document.base + offsetOf(document.root, ['spec', ...written]));
  };
  const expanded = (): JsonObject =>
    readValue(reopen().root, manifestSchema(kind), variables.with(entries)).value as JsonObject;
  return {
    locate,
    expanded,
    source: () => ({ start, end, text: file.text.slice(start, end) }),
    howToRename: shared && ((oldName) => howToRename(shared.root, variables.with(entries), entries, oldName)),
  };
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
