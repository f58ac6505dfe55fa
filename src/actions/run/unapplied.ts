import type { Diagnostic } from '../../core/errors.js';
import type { Declared } from '../../core/project.js';
import type { OtherEnvironment } from '../../core/surroundings.js';
import { someOf } from '../../core/text.js';
import type { Facts } from '../../engine/gate/facts.js';
import { type Intent, isDestructive, isRename } from '../../engine/plan/intents.js';
import { describeEnvironment, OtherEnvironments } from '../../engine/read/environments.js';
import { kindNamed } from '../../engine/read/identity.js';
import type { Survey } from '../../engine/read/pairs.js';
import { kinds } from '../../kinds/index.js';
import { unlessUnavailable } from '../../vra/errors.js';
import type { ProjectOptions } from '../options.js';
import { loadEnvironment } from './environments.js';
import type { ProjectRun } from './project.js';

/**
 * An undo goes back to a state that every environment has lived with, unless one has been applied and has come to rely
 * on the change. So the manifests of an environment that was never applied here do not stop it; its `protect` does.
 */
export async function withoutUnapplied(
  { reader, undo }: Pick<ProjectRun, 'reader'> & Pick<Facts, 'undo'>,
  all: readonly OtherEnvironment[],
  survey: Survey,
  intents: readonly Intent[],
  options: ProjectOptions,
): Promise<{ environments: OtherEnvironment[]; warnings: Diagnostic[] }> {
  const others = new OtherEnvironments(all, survey);
  const candidates = all.filter(
    (other) =>
      other.project === undefined &&
      others.applianceOf(other) !== 'elsewhere' &&
      !undo?.appliedEnvironments.includes(other.name),
  );
  const keyOf = ({ kind, name }: Declared): string => `${kind}/${name}`;
  const ours = new Set(
    candidates.length > 0 ? (await loadEnvironment(options, options.environment)).objects.map(keyOf) : [],
  );
  // It may have been applied from another machine. Then one of the objects that it alone declares is live.
  const showsOnAppliance = async (other: OtherEnvironment): Promise<boolean> => {
    for (const declared of other.objects.filter((each) => !each.absent && !ours.has(keyOf(each)))) {
      const kind = kindNamed(kinds, declared.kind);
      if (others.placeOf(other, kind) === 'elsewhere') return true;
      const lives = await reader.named(kind, declared.name, declared.spec).catch(unlessUnavailable);
      if (lives?.some(({ implied }) => !implied) ?? true) return true;
    }
    return false;
  };
  const unapplied = new Set<OtherEnvironment>();
  for (const other of candidates) if (!(await showsOnAppliance(other))) unapplied.add(other);
  const reversed = intents.filter((intent) => isDestructive(intent) || isRename(intent)).map(({ subject }) => subject);
  const warnings = [...unapplied].flatMap((other): Diagnostic[] => {
    const declared = reversed.filter(
      ({ kind, live }) => live && others.claimsOn(kind, live).some(({ environment }) => environment === other),
    );
    if (declared.length === 0) return [];
    const message = `${someOf(declared.map(({ object }) => object.address))} is also declared for ${describeEnvironment(other)}, which does not seem to have been applied here.`;
    return [
      {
        severity: 'warning',
        message,
        hint: 'Revert the commit, or applying that environment makes the same change again.',
      },
    ];
  });
  return { environments: all.map((other) => (unapplied.has(other) ? { ...other, objects: [] } : other)), warnings };
}
