import { readdirSync, realpathSync } from 'node:fs';
import { resolve } from 'node:path';
import type { Node } from 'yaml';
import { decodeText } from '../../core/decode.js';
import { type Diagnostic, failureOf, VraformError } from '../../core/errors.js';
import { isRecord, type Json, type JsonObject, own } from '../../core/json.js';
import { LIMITS } from '../../core/limits.js';
import type { Drafts, Origin, ProjectSettings } from '../../core/project.js';
import { parseSelector } from '../../core/selector.js';
import { count, nearestHint, quote } from '../../core/text.js';
import { type DataPath, offsetOf } from '../../core/yaml-nodes.js';
import type { Kind } from '../../kinds/kind.js';
import { besideManifest, readWithin, statOf, withFile } from '../files.js';
import { schemaErrors } from '../schema/errors.js';
import { DEFAULT_MAX_DELETES, type ProjectFile, projectSchema } from '../schema/formats.js';
import { type Layer, loadDataFile, wholeFile } from './data-file.js';
import { PROJECT_FILE } from './project-folders.js';
import { isEmpty, SourceFile, unreadable } from './source-file.js';
import { readValue } from './values.js';
import { Variables } from './variables.js';

export interface Choice {
  readonly environment?: string;
  readonly vars?: Readonly<Record<string, Json>>;
  readonly drafts?: Drafts;
}

/** The settings in which variables are replaced. */
const VARIABLE_FIELDS = ['manifests', 'owns', 'protect', 'maxDeletes'];

/** Reads the project file, if there is one, and applies the chosen environment and variables. */
export function loadSettings(dir: string, choice: Choice, kinds: readonly Kind[]): ProjectSettings {
  const root = rootOf(dir);
  const file = openProjectFile(root, choice.drafts);
  const document = onlyDocument(file);
  const at = (path: DataPath, { message, hint }: Pick<Diagnostic, 'message' | 'hint'>): Diagnostic => ({
    severity: 'error',
    message,
    hint,
    location: file.locate(offsetOf(document, path)),
  });
  const check = (value: Json, isDue: (field: string) => boolean): Diagnostic[] =>
    schemaErrors('project', projectSchema, value)
      .filter(({ path }) => isDue(String(path[0])))
      .map((error) => at(error.path, error));

  const literal = readValue(document, projectSchema);
  refuseOn(file, [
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
  const chosen = own(project.environments, name ?? '') ?? {};
  const { url, tenant, caFile } = chosen;
  const dataFaults: Diagnostic[] = [];
  const layersOf = ({ varFiles = [], vars = {} }: Pick<ProjectFile, 'varFiles' | 'vars'>, above: DataPath): Layer[] => [
    ...varFiles.flatMap((path, index) => {
      const read = loadDataFile(root, dataPath(path), choice.drafts);
      if (!Array.isArray(read)) return [read];
      dataFaults.push(...read.map((fault) => (fault.location ? fault : at([...above, 'varFiles', index], fault))));
      return [];
    }),
    { values: vars, origin: wholeFile(file, [...above, 'vars']) },
  ];
  const layers = [...layersOf(project, []), ...layersOf(chosen, ['environments', name ?? ''])];
  const written: JsonObject = Object.fromEntries(layers.flatMap(({ values }) => Object.entries(values)));
  const vars = { ...written, ...choice.vars } as Record<string, Json>;

  const variables = new Variables(vars);
  const expanded = readValue(document, projectSchema, variables);
  const unresolved = expanded.faults.filter(({ path }) => VARIABLE_FIELDS.includes(String(path[0])));
  const rules = (unresolved.length > 0 ? {} : (expanded.value ?? {})) as ProjectFile;
  refuseOn(
    file,
    check(rules, (field) => VARIABLE_FIELDS.includes(field)),
  );
  const { manifests, owns = [], protect = [], maxDeletes = DEFAULT_MAX_DELETES } = rules;
  const kindNames = kinds.map((kind) => kind.name);
  refuseOn(
    file,
    Object.entries({ owns, protect }).flatMap(([field, patterns]) =>
      patterns.flatMap((pattern, index) =>
        failureOf(() => parseSelector([pattern], kindNames, field)).map((error) => at([field, index], error)),
      ),
    ),
  );
  return {
    root,
    drafts: choice.drafts,
    manifests,
    vars,
    varOrigins: originsOf(layers, choice.vars ?? {}),
    varLayers: [...layers.map(({ values }) => values), choice.vars ?? {}].map(Object.keys),
    varsInRules: [...variables.used],
    dataFiles: [project, ...Object.values(project.environments ?? {})].flatMap(({ varFiles = [] }) =>
      varFiles.map(dataPath),
    ),
    unknownVars: Object.keys(choice.vars ?? {}).filter(
      (each) => !Object.hasOwn(written, each) && !variables.used.has(each),
    ),
    environments,
    environment: name === undefined ? undefined : { name, url, tenant, caFile: caFile && resolve(root, caFile) },
    owns,
    protect,
    maxDeletes,
    // If a data file cannot be read, its variables are unset too, and only the file is worth reporting.
    unresolved: dataFaults.length > 0 ? dataFaults : unresolved.map((fault) => at(fault.path, fault)),
  };
}

function dataPath(given: string): string {
  return besideManifest('vraform.yaml', given);
}

function originsOf(layers: readonly Layer[], overridden: JsonObject): Record<string, Origin> {
  const origins = layers.flatMap(({ values, origin }) =>
    Object.keys(values).map((name): [string, Origin] => [name, { ...origin, path: [...origin.path, name] }]),
  );
  return Object.fromEntries(origins.filter(([name]) => !Object.hasOwn(overridden, name)));
}

function rootOf(dir: string): string {
  const found = statOf(dir);
  if (found?.isDirectory()) return realpathSync.native(dir);
  const message = found ? `${dir} is a file, and a project is a folder.` : `The folder ${dir} does not exist.`;
  throw new VraformError('usage', message, {
    hint: 'Give the folder that holds the manifests. `vraform init` starts one.',
  });
}

function openProjectFile(root: string, drafts: Drafts | undefined): SourceFile {
  const [name, rival] = withFile('read', 'the project folder', () => readdirSync(root)).filter((each) =>
    PROJECT_FILE.test(each),
  );
  if (name === undefined) return new SourceFile('vraform.yaml', '');
  try {
    if (rival) throw new VraformError('invalid', `${rival} is a second project file.`, { hint: 'Keep one.' });
    return new SourceFile(name, decodeText(readWithin(root, name, LIMITS.manifestBytes, drafts)));
  } catch (error) {
    throw refusal(name, [unreadable(name, error)]);
  }
}

function onlyDocument(file: SourceFile): Node | null {
  const [first, second] = [...file.documents()].filter((document) => !isEmpty(document));
  if (first?.fault) throw refusal(file.path, [first.fault]);
  if (!second) return first?.root ?? null;
  const message = 'The project file holds one document, and here a second one starts.';
  const hint = 'Put manifests in files of their own.';
  throw refusal(file.path, [{ severity: 'error', message, hint, location: file.locate(second.start) }]);
}

/** An environment with no settings is still one, so the names are read without the schema that would drop it. */
function namesOf(document: Node | null): string[] {
  const { value } = readValue(document, {});
  const environments = isRecord(value) ? value.environments : undefined;
  return isRecord(environments) ? Object.keys(environments) : [];
}

function refuseOn(file: SourceFile, diagnostics: readonly Diagnostic[]): void {
  if (diagnostics.length > 0) throw refusal(file.path, diagnostics);
}

function refusal(path: string, diagnostics: readonly Diagnostic[]): VraformError {
  const message = `${path} has ${count(diagnostics.length, 'error')}. Nothing was changed.`;
  return new VraformError('invalid', message, { diagnostics });
}
