import { type Diagnostic, VraformError } from '../../core/errors.js';
import type { ObjectName } from '../../core/plan.js';
import { nearestHint, quote } from '../../core/text.js';
import { kindNamed, namesOf } from '../../engine/read/identity.js';
import { kinds } from '../../kinds/index.js';
import type { ProjectRun } from './project.js';

/** A mistyped target would otherwise pass for "no changes". `live` holds the undeclared objects that count here. */
export function checkTargets({ objects, scope }: ProjectRun, live: readonly ObjectName[]): Diagnostic[] {
  if (!scope.targets) return [];
  const names = [...objects.flatMap((declared) => namesOf(kindNamed(kinds, declared.kind), declared)), ...live];
  return scope.targets.each().flatMap(({ patterns: [pattern = ''], matches }): Diagnostic[] => {
    if (names.some(matches)) return [];
    const message = `--target ${quote(pattern)} matches nothing that is declared or owned.`;
    const hint = nearestHint(
      pattern,
      names.map(({ address }) => address),
    );
    // The second plan after a targeted delete finds nothing, and must be empty rather than an error.
    const [kind = '', name = ''] = pattern.split(/\/(.*)/s);
    const mayBeDeleted = [name, name.replace(/ \(.*\)$/s, '')].some((each) =>
      scope.owns.matches({ kind, name: each, address: pattern }),
    );
    if (mayBeDeleted) return [{ severity: 'warning', message, hint }];
    throw new VraformError('usage', message, { hint });
  });
}
