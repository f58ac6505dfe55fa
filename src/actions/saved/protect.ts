import { parse } from 'yaml';
import { decodeText } from '../../core/decode.js';
import { failureOf } from '../../core/errors.js';
import type { Json } from '../../core/json.js';
import { LIMITS } from '../../core/limits.js';
import type { ProjectSettings } from '../../core/project.js';
import { readWithin } from '../../manifest/files.js';
import { loadDataFile } from '../../manifest/load/data-file.js';
import { projectFileIn } from '../../manifest/load/project-folders.js';
import { usesVariable, Variables } from '../../manifest/load/variables.js';

const VARIABLE = /\$?\$\{var\.[^{}]*\}/g;

/** `protect`, as far as it can be worked out without the `--var` values that a run was given. */
export interface Protect {
  readonly patterns: readonly string[];
  /** The entries that still hold a variable, such as `Reservation/${var.stage}-db`. */
  readonly unresolved: readonly string[];
}

/** `environment` is the one that was asked for. If `settings` lack it, it could have given any variable another value. */
export function readProtect(settings: ProjectSettings, environment: string | undefined): Protect {
  const { root, vars, dataFiles, protect } = settings;
  const isEnvironmentKnown = settings.environment?.name === environment;
  const file = projectFileIn(root);
  if (!file || (isEnvironmentKnown && settings.unresolved.length === 0)) return { patterns: protect, unresolved: [] };

  // A data file that cannot be read could have overridden any variable too.
  const isDataWhole = !dataFiles.some((path) => Array.isArray(loadDataFile(root, path, undefined)));
  const variables = new Variables(isEnvironmentKnown && isDataWhole ? vars : {});
  const text = decodeText(readWithin(root, file, LIMITS.manifestBytes, undefined));
  const written = textsIn(parse(text, { merge: true, logLevel: 'silent', maxAliasCount: -1 })?.protect);
  const entries = written.flatMap((entry) => {
    const whole = tryExpand(variables, entry);
    if (whole !== undefined) return textsIn(whole).map((pattern) => ({ pattern, isResolved: true }));
    const pattern = entry.replace(VARIABLE, (variable) => String(tryExpand(variables, variable) ?? variable));
    return { pattern, isResolved: !usesVariable(pattern) };
  });
  return {
    patterns: entries.flatMap(({ pattern, isResolved }) => (isResolved ? pattern : [])),
    unresolved: entries.flatMap(({ pattern, isResolved }) => (isResolved ? [] : pattern)),
  };
}

/** A pattern for all that an unresolved entry could protect. */
export function widest(entry: string): string {
  const [kind = '', name] = entry.split(/\/(.*)/s);
  // A variable before the first slash may hold the slash that ends the kind.
  return name === undefined || usesVariable(kind)
    ? `*/*${name?.replace(VARIABLE, '*') ?? ''}`
    : entry.replace(VARIABLE, '*');
}

function tryExpand(variables: Variables, text: string): Json | undefined {
  let value: Json | undefined;
  failureOf(() => {
    value = variables.expand(text);
  });
  return value;
}

function textsIn(value: unknown): string[] {
  return [value].flat(2).filter((each) => typeof each === 'string');
}
