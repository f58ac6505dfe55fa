import { posix } from 'node:path';
import { type Diagnostic, isError } from '../../core/errors.js';
import { compareText, groupBy } from '../../core/json.js';
import type { Declared, ProjectSettings } from '../../core/project.js';
import type { Doubt } from '../../core/surroundings.js';
import { quote } from '../../core/text.js';
import type { Kind } from '../../kinds/kind.js';
import { projectFiles } from '../files.js';
import { checkTogether } from './cross-checks.js';
import { findManifestFiles } from './discover.js';
import { openManifestFile, readDocuments } from './documents.js';
import { findDoubts, unreadProjectFiles } from './doubts.js';
import { lostForEach } from './each-slips.js';
import { type Context, isValid, type ObjectReading } from './object.js';
import { findingsOf } from './omissions.js';
import { type Finding, reportOnce } from './report-once.js';
import { SourceFile, unreadable } from './source-file.js';
import { unreadKeys, unreadVariables } from './unread.js';
import { Variables } from './variables.js';

export interface LoadOptions {
  /** Called for each valid object as soon as it is read. */
  readonly onObject?: (declared: Declared) => Promise<void>;
  /** The project may have no manifests yet. */
  readonly allowEmpty?: boolean;
  /** The run is on a project above or below this one, so that project's file is no reason for a doubt. */
  readonly isNeighbour?: boolean;
}

export interface Loaded {
  /** Complete only if there is no error. */
  readonly objects: readonly Declared[];
  readonly diagnostics: readonly Diagnostic[];
  readonly doubts: readonly Doubt[];
  /** The files in which manifests were read, for whichever environment. */
  readonly files: ReadonlySet<string>;
}

/** The objects of the chosen environment, and everything that is wrong with them. */
export async function loadManifests(
  settings: ProjectSettings,
  kinds: readonly Kind[],
  { onObject, allowEmpty = false, isNeighbour = false }: LoadOptions = {},
): Promise<Loaded> {
  if (settings.unresolved.length > 0)
    return { objects: [], diagnostics: settings.unresolved, doubts: [], files: new Set() };
  const found = await findManifestFiles(settings, allowEmpty);
  const variables = new Variables(settings.vars, settings.varOrigins);
  const shared = { variables, environments: settings.environments, generated: { objects: 0 } };
  const sources: string[] = [];
  const readings: (ObjectReading & { readonly path: string })[] = [];
  const files = new Set<string>();
  const suspect = new Map<string, Doubt>();
  const isData = (path: string): boolean => settings.dataFiles.includes(path);
  for (const path of foldersFirst(found.paths.filter((each) => !isData(each)))) {
    const read = readFile(path, settings, kinds, shared);
    if ('message' in read) suspect.set(path, read);
    for (const reading of 'message' in read ? [] : read) {
      if (reading.declared || reading.environments || reading.doubts) files.add(path);
      sources.push(...reading.sources);
      if (reading.environments && !reading.environments.includes(settings.environment?.name ?? '')) continue;
      readings.push({ ...reading, path });
      if (reading.declared && isValid(reading)) await onObject?.(reading.declared);
    }
  }
  readings.sort((a, b) => compareText(a.path, b.path));
  // Only now is it known which folders are content sources. A manifest inside one is reported by its ContentPackage.
  const isContent = (path: string): boolean => sources.some((source) => path.startsWith(`${source}/`));
  const own = readings.filter(({ path, declared }) => declared || !isContent(path));
  const objects = own.flatMap(({ declared }) => declared ?? []);
  const findings = [
    ...found.diagnostics,
    ...reportOnce([
      ...findingsOf(own),
      ...checkTogether(kinds, objects).map(([{ entries }, diagnostic]): Finding => [diagnostic, entries]),
    ]),
  ];
  // Every manifest that reads a list reports the same mistake in it, so repeats are dropped.
  const diagnostics = [...new Map(findings.map((each) => [JSON.stringify(each), each])).values()];
  // Doubts are only looked for if there is no error, since an error can leave files and variables unread.
  const doubts: Doubt[] = [];
  if (!diagnostics.some(isError)) {
    const isUsed = (path: string): boolean => files.has(path) || isContent(path) || isData(path);
    if (!isNeighbour) doubts.push(...(await unreadProjectFiles(settings.root, kinds, found.paths)));
    doubts.push(...findDoubts(settings, found, { isUsed, sources, needsManifests: !allowEmpty }));
    doubts.push(...unreadVariables(settings, variables), ...unreadKeys(variables));
    doubts.push(...own.flatMap((reading) => reading.doubts ?? []));
    if (settings.owns.length > 0) doubts.push(...objects.flatMap(lostForEach));
    doubts.push(...[...suspect].flatMap(([path, doubt]) => (isContent(path) ? [] : doubt)));
    diagnostics.push(...settings.unknownVars.filter((name) => !variables.used.has(name)).map(unusedVariable));
    if (objects.length === 0 && !allowEmpty) diagnostics.push(noManifests(settings));
  }
  return { objects, diagnostics: diagnostics.sort(byPlace), doubts, files };
}

/** One file of each folder before the rest. Folders tend to hold one kind each, so `onObject` soon meets them all. */
function foldersFirst(paths: readonly string[]): Set<string> {
  return new Set([...[...groupBy(paths, posix.dirname).values()].flatMap((files) => files.slice(0, 1)), ...paths]);
}

function readFile(
  path: string,
  settings: ProjectSettings,
  kinds: readonly Kind[],
  shared: Omit<Context, 'file' | 'files'>,
): Iterable<ObjectReading> | Doubt {
  const files = projectFiles(settings.root, path, settings.drafts);
  try {
    const file = openManifestFile(path, files);
    if (!(file instanceof SourceFile)) return file ?? [];
    return readDocuments(kinds, { file, files, ...shared });
  } catch (error) {
    return [{ sources: [], diagnostics: [unreadable(path, error)] }];
  }
}

function noManifests({ owns, environment }: ProjectSettings): Diagnostic {
  const message = `The project has no manifests${environment ? ` for the environment ${environment.name}` : ''}`;
  if (owns.length === 0) {
    return {
      severity: 'warning',
      message: `${message}.`,
      hint: 'Check the folder. `vraform import` writes them for what is live.',
    };
  }
  const hint = 'Check the folder, --env and `manifests`. To delete the last object, mark it `absent: true`.';
  return { severity: 'error', message: `${message}, but it owns objects, all of which would be deleted.`, hint };
}

function unusedVariable(name: string): Diagnostic {
  return { severity: 'warning', message: `--var ${quote(name)} is not used anywhere.`, hint: 'Check its spelling.' };
}

function byPlace({ location: a }: Diagnostic, { location: b }: Diagnostic): number {
  return (
    compareText(a?.file ?? '', b?.file ?? '') || (a?.line ?? 0) - (b?.line ?? 0) || (a?.column ?? 0) - (b?.column ?? 0)
  );
}
