import type { Diagnostic } from '../../core/errors.js';
import { isError, VraformError } from '../../core/errors.js';
import type { Declared, ProjectSettings } from '../../core/project.js';
import { count } from '../../core/text.js';
import { OtherEnvironments } from '../../engine/read/environments.js';
import type { Scope } from '../../engine/read/goals.js';
import { kindNamed, nameOf } from '../../engine/read/identity.js';
import { Reader } from '../../engine/read/reader.js';
import { declareDeployments } from '../../kinds/deployment/adoption/claims.js';
import { kinds } from '../../kinds/index.js';
import { type Loaded, type LoadOptions, loadManifests } from '../../manifest/load/manifests.js';
import { VraClient } from '../../vra/client.js';
import type { Connection } from '../../vra/connection.js';
import type { PlanOptions } from '../options.js';
import { connectionOf, interruptible, withAppliance } from './appliance.js';
import { loadOthers } from './environments.js';
import { withEntries } from './generated.js';
import { prefetcher } from './prefetch.js';
import { secretsAtHand } from './secrets.js';
import { selectorOf, settingsOf } from './settings.js';

/** A valid project, and an open line to its appliance. */
export interface ProjectRun {
  readonly reader: Reader;
  readonly settings: ProjectSettings;
  readonly objects: readonly Declared[];
  readonly warnings: readonly Diagnostic[];
  readonly doubts: Loaded['doubts'];
  readonly files: Loaded['files'];
  readonly scope: Scope;
  /** Loads them on the first call. */
  others(): ReturnType<typeof loadOthers>;
  warn(diagnostic: Diagnostic): void;
}

/** Loads the project while the first reads are already under way, and runs `work` if every manifest is valid. */
export async function withProject<T>(
  options: PlanOptions,
  work: (run: ProjectRun) => Promise<T>,
  { allowEmpty = false, Client = VraClient } = {},
): Promise<T> {
  const settings = settingsOf(options);
  const targets = options.targets?.length ? selectorOf(options.targets, '--target') : undefined;
  const load = async (
    onObject?: LoadOptions['onObject'],
  ): Promise<Pick<ProjectRun, 'objects' | 'warnings' | 'doubts' | 'files'>> => {
    const { diagnostics, ...loaded } = await loadManifests(settings, kinds, { onObject, allowEmpty });
    const errors = diagnostics.filter(isError).length;
    if (errors === 0) return { ...loaded, warnings: diagnostics };
    throw new VraformError('invalid', `The project has ${count(errors, 'error')}. Nothing was changed.`, {
      diagnostics,
    });
  };
  let connection: Connection;
  try {
    connection = connectionOf(options, settings);
  } catch (error) {
    // What is wrong in the files comes first, as it does when a login fails.
    await load();
    throw error;
  }
  const warn = (diagnostic: Diagnostic): void => options.onEvent?.({ type: 'warning', diagnostic });
  const open = async (vra: VraClient): Promise<T> => {
    const reader = new Reader(vra, 'any');
    const prefetch = await prefetcher(reader);
    const project = await load(async (declared) => {
      if (targets?.matches(nameOf(kindNamed(kinds, declared.kind), declared)) ?? true)
        await prefetch(declared, !declared.absent && !options.destroy);
    });
    // The appliance may echo a secret that an earlier run sent.
    if (options.trace !== undefined)
      for (const secret of secretsAtHand(project.objects, settings.root, options)) vra.redactor.addForFiles(secret);
    declareDeployments(vra, project.objects);
    await interruptible(vra.login(), options.signal);
    const others: ProjectRun['others'] = () =>
      vra.cache.read(settings, 'any', () => loadOthers(options, settings, project.doubts, vra.url));
    const otherEnvironments = (): Promise<OtherEnvironments> =>
      vra.cache.read(others, 'any', async () => new OtherEnvironments(await others(), vra));
    const scope = {
      owns: selectorOf(settings.owns, 'owns'),
      targets,
      otherEnvironments: settings.environment && otherEnvironments,
    };
    return work({ reader, settings, ...project, scope, others, warn }).catch((error: unknown) => {
      throw withEntries(error, project);
    });
  };
  return withAppliance(options, open, connection, Client);
}
