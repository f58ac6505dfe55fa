import { type Diagnostic, isError, VraformError } from '../../core/errors.js';
import type { Drafts, ProjectSettings } from '../../core/project.js';
import type { Doubt, OtherEnvironment } from '../../core/surroundings.js';
import { kinds } from '../../kinds/index.js';
import { type Loaded, loadManifests } from '../../manifest/load/manifests.js';
import type { ProjectOptions } from '../options.js';
import { settingsOf } from './settings.js';

export interface LoadedEnvironment extends Loaded {
  /** Undefined if the project file does not hold for it. */
  readonly settings?: ProjectSettings;
}

/** One environment of the project. What is wrong with it is in the result, and never thrown. */
export async function loadEnvironment(
  options: ProjectOptions,
  environment: string | undefined,
  drafts?: Drafts,
): Promise<LoadedEnvironment> {
  try {
    const settings = settingsOf({ ...options, environment }, drafts);
    return { settings, ...(await loadManifests(settings, kinds, { allowEmpty: true })) };
  } catch (error) {
    if (!(error instanceof VraformError)) throw error;
    const { message, hint, diagnostics } = error;
    const errors: readonly Diagnostic[] = diagnostics.length > 0 ? diagnostics : [{ severity: 'error', message, hint }];
    return { objects: [], diagnostics: errors, doubts: [], files: new Set() };
  }
}

/** The environments besides the run's. `known` are the run's own doubts, which need not be said again. */
export async function loadOthers(
  options: ProjectOptions,
  { environments }: ProjectSettings,
  known: readonly Doubt[],
): Promise<(OtherEnvironment & Pick<Loaded, 'files'> & { readonly errors: readonly Diagnostic[] })[]> {
  const others = [];
  for (const name of environments.filter((each) => each !== options.environment)) {
    // A --var is given for this run, and must not hide what the other environment is with its own values.
    const alone =
      options.vars && Object.keys(options.vars).length > 0
        ? await loadEnvironment({ dir: options.dir }, name)
        : undefined;
    const loaded = alone && !alone.diagnostics.some(isError) ? alone : await loadEnvironment(options, name);
    const { settings, objects, files, diagnostics } = loaded;
    const errors = diagnostics.filter(isError);
    const [error] = errors;
    const doubts: Doubt[] = error
      ? [
          {
            message: `What the environment ${name} declares is not known, and it may be on this appliance: ${error.message}`,
            hint: `Make \`vraform validate --env ${name}\` pass, or give ${name} its url in vraform.yaml if it is elsewhere.`,
            location: error.location,
          },
        ]
      : loaded.doubts
          .filter((doubt) => !known.some(({ message }) => message === doubt.message))
          .map((doubt) => ({ ...doubt, message: `For the environment ${name}: ${doubt.message}` }));
    const { owns = [], protect = [] } = settings ?? {};
    others.push({ ...settings?.environment, name, owns, protect, objects, doubts, files, errors });
  }
  return others;
}
