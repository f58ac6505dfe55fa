import { readdirSync, realpathSync } from 'node:fs';
import { resolve } from 'node:path';
import { decodeText } from '../core/decode.js';
import { type Diagnostic, failureOf, VraformError } from '../core/errors.js';
import { isRecord, type Json, type JsonObject, own } from '../core/json.js';
import { LIMITS } from '../core/limits.js';
import type { ProjectSettings } from '../core/project.js';
import { parseSelector } from '../core/selector.js';
import { count, nearestHint, quote } from '../core/text.js';
import { type DataPath, offsetOf } from '../core/yaml-nodes.js';
import type { Kind } from '../kinds/kind.js';
import { readLimited, statOf, withFile, within } from './files.js';
import { DEFAULT_MAX_DELETES, type ProjectFile, projectSchema } from './formats.js';
import { schemaErrors } from './schema-errors.js';
import { type ParsedDocument, SourceFile } from './source-file.js';
import { readValue } from './values.js';
import { Variables } from './variables.js';

export interface Choice {
  readonly environment?: string;
  readonly vars?: Readonly<Record<string, Json>>;
}

/** A project file under a near name must not be passed over, or `protect` would silently protect nothing. */
export const PROJECT_FILE = /^vraform\.ya?ml$/i;
/** The settings in which variables are replaced. */
const VARIABLE_FIELDS = ['manifests', 'owns', 'protect', 'maxDeletes'];

/** Reads the project file, if there is one, and applies the chosen environment and variables. */
export function loadSettings(dir: string, choice: Choice, kinds: readonly Kind[]): ProjectSettings {
  const root = rootOf(dir);
  const { file, document } = openProjectFile(root);
  const at = (path: DataPath, { message, hint }: Pick<Diagnostic, 'message' | 'hint'>): Diagnostic => ({
    severity: 'error',
    message,
    hint,
    location: file.locate(offsetOf(document.root, path)),
  });
  const check = (value: Json, isDue: (field: string) => boolean): Diagnostic[] =>
    schemaErrors('project', projectSchema, value)
      .filter(({ path }) => isDue(String(path[0])))
      .map((error) => at(error.path, error));

  const literal = readValue(document.root, projectSchema);
  refuse(file, [
    ...literal.faults.map(
      ({ message, hint, offset }): Diagnostic => ({ severity: 'error', message, hint, location: file.locate(offset) }),
    ),
    ...check(literal.value ?? {}, (field) => !VARIABLE_FIELDS.includes(field)),
  ]);
  const project = (literal.value ?? {}) as ProjectFile;
  const environments = namesOf(document);
  const name = choice.environment;
  if (name !== undefined && !environments.includes(name)) {
    const hint =
      environments.length > 0 ? nearestHint(name, environments) : 'List it under environments in vraform.yaml.';
    throw new VraformError('usage', `The project has no environment ${quote(name)}.`, { hint });
  }
  const { url, tenant, caFile, vars: ownVars } = own(project.environments, name ?? '') ?? {};
  const vars = { ...project.vars, ...ownVars, ...choice.vars } as Record<string, Json>;

  const variables = new Variables(vars);
  const expanded = readValue(document.root, projectSchema, variables);
  const unresolved = expanded.faults.filter(({ path }) => VARIABLE_FIELDS.includes(String(path[0])));
  const rules = (unresolved.length > 0 ? {} : (expanded.value ?? {})) as ProjectFile;
  refuse(
    file,
    check(rules, (field) => VARIABLE_FIELDS.includes(field)),
  );
  const { manifests, owns = [], protect = [], maxDeletes = DEFAULT_MAX_DELETES } = rules;
  const kindNames = kinds.map((kind) => kind.name);
  refuse(
    file,
    Object.entries({ owns, protect }).flatMap(([field, patterns]) =>
      patterns.flatMap((pattern, index) =>
        failureOf(() => parseSelector([pattern], kindNames, field)).map((error) => at([field, index], error)),
      ),
    ),
  );
  return {
    root,
    manifests,
    vars,
    unknownVars: Object.keys(choice.vars ?? {}).filter(
      (each) => !Object.hasOwn({ ...project.vars, ...ownVars }, each) && !variables.used.has(each),
    ),
    environments,
    environment: name === undefined ? undefined : { name, url, tenant, caFile: caFile && resolve(root, caFile) },
    owns,
    protect,
    maxDeletes,
    unresolved: unresolved.map((fault) => at(fault.path, fault)),
  };
}

function rootOf(dir: string): string {
  const found = statOf(dir);
  if (found?.isDirectory()) return realpathSync.native(dir);
  const message = found ? `${dir} is a file, and a project is a folder.` : `The folder ${dir} does not exist.`;
  throw new VraformError('usage', message, {
    hint: 'Give the folder that holds the manifests. `vraform init` starts one.',
  });
}

function openProjectFile(root: string): { file: SourceFile; document: Pick<ParsedDocument, 'root'> } {
  const [name, rival] = withFile('read', 'the project folder', () => readdirSync(root)).filter((each) =>
    PROJECT_FILE.test(each),
  );
  if (name === undefined) return { file: new SourceFile('vraform.yaml', ''), document: { root: null } };
  const start = { file: name, line: 1, column: 1 };
  let text = '';
  const failures = failureOf(() => {
    if (rival) throw new VraformError('invalid', `${rival} is a second project file.`, { hint: 'Keep one.' });
    text = decodeText(readLimited(within(root, name), name, LIMITS.manifestBytes));
  });
  const file = new SourceFile(name, text);
  const [document = { root: null }, second] = [...file.documents()].filter(
    (each) => each.fault || readValue(each.root, {}).value !== null || readValue(each.root, {}).faults.length > 0,
  );
  refuse(file, [
    ...failures.map(({ message, hint }): Diagnostic => ({ severity: 'error', message, hint, location: start })),
    ...('fault' in document && document.fault ? [document.fault] : []),
    ...(second
      ? [
          {
            severity: 'error',
            message: 'The project file holds one document, and here a second one starts.',
            hint: 'Put manifests in files of their own.',
            location: file.locate(second.start),
          } as const,
        ]
      : []),
  ]);
  return { file, document };
}

/** An environment with no settings is still one, so the names are read without the schema that would drop it. */
function namesOf({ root }: Pick<ParsedDocument, 'root'>): string[] {
  const { value } = readValue(root, {});
  const environments: Json | undefined = isRecord(value) ? value.environments : undefined;
  return Object.keys(isRecord(environments) ? environments : ({} as JsonObject));
}

function refuse(file: SourceFile, diagnostics: readonly Diagnostic[]): void {
  if (diagnostics.length === 0) return;
  throw new VraformError('invalid', `${file.path} has ${count(diagnostics.length, 'error')}. Nothing was changed.`, {
    diagnostics,
  });
}
