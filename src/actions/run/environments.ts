import { join } from 'node:path';
import { type Diagnostic, failureOf, isError, VraformError } from '../../core/errors.js';
import type { Drafts, ProjectSettings } from '../../core/project.js';
import type { Doubt, OtherEnvironment } from '../../core/surroundings.js';
import { kinds } from '../../kinds/index.js';
import { relativePath } from '../../manifest/files.js';
import { type Loaded, type LoadOptions, loadManifests } from '../../manifest/load/manifests.js';
import { contentsOf, projectFileIn, projectsAbove, projectsBeside } from '../../manifest/load/project-folders.js';
import type { ProjectOptions } from '../options.js';
import { isAt } from '../saved/environment.js';
import { settingsOf } from './settings.js';

export interface LoadedEnvironment extends Loaded {
  /** Undefined if the project file is not valid for this environment. */
  readonly settings?: ProjectSettings;
}

/** Its `files` are relative to the run's project. */
export type LoadedOther = OtherEnvironment & Pick<Loaded, 'files'> & { readonly errors: readonly Diagnostic[] };

const NOTHING_LOADED: Loaded = { objects: [], diagnostics: [], doubts: [], files: new Set() };

/** One environment of the project. What is wrong with it is in the result, and never thrown. */
export async function loadEnvironment(
  options: ProjectOptions,
  environment: string | undefined,
  { drafts, isNeighbour }: { readonly drafts?: Drafts } & Pick<LoadOptions, 'isNeighbour'> = {},
): Promise<LoadedEnvironment> {
  let settings: ProjectSettings | undefined;
  try {
    settings = settingsOf({ ...options, environment }, drafts);
    return { settings, ...(await loadManifests(settings, kinds, { allowEmpty: true, isNeighbour })) };
  } catch (error) {
    if (!(error instanceof VraformError)) throw error;
    const { message, hint, diagnostics } = error;
    const errors: readonly Diagnostic[] = diagnostics.length > 0 ? diagnostics : [{ severity: 'error', message, hint }];
    return { ...NOTHING_LOADED, settings, diagnostics: errors };
  }
}

/**
 * The environments besides the run's: the project's own, and those of the projects around it.
 * `url` is the run's appliance. `known` are the run's own doubts, which need not be said again.
 */
export async function loadOthers(
  options: ProjectOptions,
  settings: ProjectSettings,
  known: readonly Doubt[],
  url: string,
): Promise<LoadedOther[]> {
  return [
    ...(await loadSiblings(options, settings, known)),
    ...(await loadNeighbours(options, settings.root)),
    ...(await loadProjectsBeside(options, settings.root, url)),
  ];
}

/** The project's own environments besides the run's. */
export async function loadSiblings(
  options: ProjectOptions,
  { environments }: ProjectSettings,
  known: readonly Doubt[],
): Promise<LoadedOther[]> {
  const siblings: LoadedOther[] = [];
  for (const name of environments.filter((each) => each !== options.environment)) {
    const loaded = await loadWithOwnValues(options, name);
    const other = asOther(name, loaded);
    // If it has a url, or the run has no --env, its manifests can stop `absent: true` too, and so must its doubts.
    const stopsAnyDelete = other.url !== undefined || options.environment === undefined;
    const doubts = loaded.doubts
      .map((doubt) => (stopsAnyDelete ? { ...doubt, onlySweeps: false, onlyKind: undefined } : doubt))
      .filter(
        (doubt) => !known.some((each) => each.message === doubt.message && (!each.onlySweeps || doubt.onlySweeps)),
      )
      .map((doubt) => ({ ...doubt, message: `For the environment ${name}: ${doubt.message}` }));
    const unknown = other.errors.slice(0, 1).map(({ message, location }) => ({
      message: `What the environment ${name} declares is not known, and it may be on this appliance: ${message}`,
      hint: `Make \`vraform validate --env ${name}\` pass, or give ${name} its url in vraform.yaml if it is elsewhere.`,
      location,
    }));
    siblings.push({ ...other, doubts: [...unknown, ...doubts] });
  }
  return siblings;
}

/** The environments of the projects above and below. Without a project file here, those are a doubt instead. */
async function loadNeighbours({ vars }: ProjectOptions, root: string): Promise<LoadedOther[]> {
  if (!projectFileIn(root)) return [];
  const { projects, closed } = contentsOf(root);
  const neighbours = closed.map(({ folder, reason }): LoadedOther => {
    const doubt = {
      message: `${reason} It may hold manifests, or another project.`,
      hint: 'Let this user read the folder, or move it out of the project.',
      onlySweeps: true,
    };
    return { ...asOther('', NOTHING_LOADED), project: folder, doubts: [doubt] };
  });
  for (const project of [...projectsAbove(root).map((folder) => relativePath(root, folder)), ...projects]) {
    const options = { dir: join(root, project), vars };
    let environments: readonly string[] = [];
    // A project file that cannot be read fails again below, and is reported there.
    failureOf(() => {
      ({ environments } = settingsOf({ dir: options.dir }));
    });
    for (const name of environments.length > 0 ? environments : [undefined]) {
      neighbours.push(asNeighbour(root, project, name, await loadWithOwnValues(options, name, true)));
    }
  }
  return neighbours;
}

/**
 * The environments of the repository's other projects that give this appliance as their url. One without a url is
 * likely a copy for another appliance. One that does not load may declare what this run would sweep, so that is a
 * doubt. Its lesser doubts are left out, so that one team's empty folder stops no other team's run.
 */
async function loadProjectsBeside({ vars }: ProjectOptions, root: string, url: string): Promise<LoadedOther[]> {
  const beside: LoadedOther[] = [];
  for (const dir of projectsBeside(root)) {
    let environments: ProjectSettings[] = [];
    failureOf(() => {
      environments = environmentsOf(dir);
    });
    for (const { environment } of environments) {
      if (!environment?.url || !isAt(environment.url, url)) continue;
      const loaded = await loadWithOwnValues({ dir, vars }, environment.name, true);
      beside.push(asNeighbour(root, relativePath(root, dir), environment.name, { ...loaded, doubts: [] }));
    }
  }
  return beside;
}

/** The settings for each environment of a project, or its only settings if it has no environments. */
export function environmentsOf(dir: string): ProjectSettings[] {
  const plain = settingsOf({ dir });
  const chosen = plain.environments.map((environment) => settingsOf({ dir, environment }));
  return chosen.length > 0 ? chosen : [plain];
}

function asNeighbour(root: string, project: string, name: string | undefined, loaded: LoadedEnvironment): LoadedOther {
  const other = asOther(name ?? '', loaded);
  const fromRoot = (file: string): string => relativePath(root, join(root, project, file));
  const subject = `${name === undefined ? '' : `the environment ${name} of `}the project in ${project}`;
  const command = `vraform validate ${project}${name === undefined ? '' : ` --env ${name}`}`;
  const unknown = other.errors.slice(0, 1).map(({ message, location }) => ({
    message: `What ${subject} declares is not known, and it may be on this appliance: ${message}`,
    hint: `Make \`${command}\` pass. If that project is on another appliance, give it an environment with that url. If it is only a sample, give its project file another name.`,
    location,
    // Once its `protect` is known, all that is missing are its manifests.
    onlySweeps: loaded.settings?.unresolved.length === 0,
  }));
  const doubts = [
    ...unknown,
    ...loaded.doubts.map((doubt) => ({ ...doubt, message: `For ${subject}: ${doubt.message}` })),
  ];
  return {
    ...other,
    project,
    files: new Set([...other.files].map(fromRoot)),
    doubts: doubts.map(({ location, ...doubt }) => ({
      ...doubt,
      location: location && { ...location, file: fromRoot(location.file) },
    })),
  };
}

/** A --var is given for this run, and must not hide what another environment is with its own values. */
async function loadWithOwnValues(
  { dir, vars = {} }: ProjectOptions,
  name: string | undefined,
  isNeighbour = false,
): Promise<LoadedEnvironment> {
  const alone = await loadEnvironment({ dir }, name, { isNeighbour });
  const mayNeedVars = Object.keys(vars).length > 0 && alone.diagnostics.some(isError);
  return mayNeedVars ? loadEnvironment({ dir, vars }, name, { isNeighbour }) : alone;
}

function asOther(name: string, { settings, objects, files, diagnostics }: LoadedEnvironment): LoadedOther {
  const { owns = [], protect = [] } = settings ?? {};
  const errors = diagnostics.filter(isError);
  return { name, ...placeOfSettings(settings), owns, protect, objects, files, doubts: [], errors };
}

/** Variables do not work in url and tenant. `url: ${var.url}` counts as unknown, and not as another appliance. */
export function placeOfSettings(settings: ProjectSettings | undefined): Pick<OtherEnvironment, 'url' | 'tenant'> {
  const known = (text: string | undefined): string | undefined => (text?.includes('${') ? undefined : text);
  return { url: known(settings?.environment?.url), tenant: known(settings?.environment?.tenant) };
}
