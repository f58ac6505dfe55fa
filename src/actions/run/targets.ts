import { VraformError } from '../../core/errors.js';
import type { Selector } from '../../core/selector.js';
import { nearestHint, quote } from '../../core/text.js';
import type { ProjectRun } from './project.js';
import { selectorOf } from './settings.js';

/** A mistyped target would otherwise pass for "no changes". */
export function checkTargets(
  { objects, scope }: ProjectRun,
  liveNames: readonly { kind: string; name: string }[],
): void {
  const names = [
    ...objects.flatMap(({ kind, name, previousNames }) =>
      [name, ...previousNames].map((each) => ({ kind, name: each })),
    ),
    ...liveNames,
  ];
  for (const pattern of scope.targets?.patterns ?? []) {
    const target = selectorOf([pattern], '--target');
    if (names.some(({ kind, name }) => target.matches(kind, name)) || coversOwned(pattern, scope.owns)) continue;
    const hint = nearestHint(
      pattern,
      objects.map(({ kind, name }) => `${kind}/${name}`),
    );
    throw new VraformError('usage', `--target ${quote(pattern)} matches nothing that is declared or owned.`, { hint });
  }
}

/** The second plan after a targeted delete finds nothing, and must be empty rather than an error. */
function coversOwned(pattern: string, owns: Selector): boolean {
  const [kind = '', ...name] = pattern.split('/');
  return owns.matches(kind, name.join('/'));
}
