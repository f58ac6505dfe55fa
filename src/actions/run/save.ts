import { type Diagnostic, isError, VraformError } from '../../core/errors.js';
import { sameJson } from '../../core/json.js';
import type { Declared } from '../../core/project.js';
import { kindNamed, nameOf } from '../../engine/read/identity.js';
import { kinds } from '../../kinds/index.js';
import { FileChanges } from '../../manifest/edit/file-changes.js';
import type { ProjectOptions } from '../options.js';
import { loadEnvironment, loadSiblings } from './environments.js';
import type { ProjectRun } from './project.js';

/**
 * Lets `write` change the project's files, and takes it all back if it fails or if an environment that was valid no
 * longer is. Resolves to the addresses whose manifests have changed in each other environment.
 */
export async function saveFiles(
  run: ProjectRun,
  options: ProjectOptions,
  write: (changes: FileChanges) => void,
): Promise<Map<string, string[]>> {
  const before = new Map((await run.others()).flatMap((other) => (other.project ? [] : [[other.name, other]])));
  const changes = new FileChanges(run.settings.root);
  try {
    write(changes);
    if (changes.isEmpty) return new Map();
    const after = await loadSiblings(options, run.settings, []);
    const errors: Diagnostic[] = [
      ...(await loadEnvironment(options, options.environment)).diagnostics.filter(isError),
      ...after.flatMap(({ name, errors }) =>
        before.get(name)?.errors.length === 0
          ? errors.map((error) => ({ ...error, message: `For the environment ${name}: ${error.message}` }))
          : [],
      ),
    ];
    if (errors.length === 0)
      return new Map(after.map(({ name, objects }) => [name, changed(before.get(name)?.objects ?? [], objects)]));
    throw new VraformError(
      'refused',
      'The files were left as they were, because the project would no longer be valid.',
      {
        diagnostics: errors,
        hint: 'Leave out the objects concerned with --target, and edit their manifests by hand.',
      },
    );
  } catch (error) {
    changes.takeBack();
    throw error;
  }
}

function changed(before: readonly Declared[], after: readonly Declared[]): string[] {
  const addressOf = (declared: Declared): string => nameOf(kindNamed(kinds, declared.kind), declared).address;
  const specs = new Map(before.map((declared) => [addressOf(declared), declared.spec]));
  return after.filter((declared) => !sameJson(declared.spec, specs.get(addressOf(declared)))).map(addressOf);
}
