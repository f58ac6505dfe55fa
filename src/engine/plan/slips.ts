import type { Diagnostic } from '../../core/errors.js';
import { hasStraySpace, renameHint } from '../../core/project.js';
import type { Selector } from '../../core/selector.js';
import { quote, unseenEdge } from '../../core/text.js';
import { diagnose, type Survey } from '../read/pairs.js';
import { type Intent, isRotated } from './intents.js';

export function idleRotation({ pairs }: Survey, rotate: Selector): Diagnostic[] {
  if (rotate.patterns.length === 0 || pairs.some((pair) => pair.goal === 'keep' && isRotated(pair, rotate))) return [];
  const message = `--rotate ${rotate.patterns.join(', ')} matches no declared object that has a secret.`;
  return [{ severity: 'error', message, hint: 'Check the name, and that --target does not leave the object out.' }];
}

/** A name that differs from a live one only in case or spacing is more often a typo than a second object. */
export function lookalikes({ undeclared }: Survey, intents: readonly Intent[]): Diagnostic[] {
  const loosely = (address: string): string => address.toLowerCase().replace(/\s+/g, '');
  const liveNames = new Map(undeclared.map(({ object }) => [loosely(object.address), object.name]));
  return intents.flatMap(({ action, subject }) => {
    if (action !== 'create' || hasStraySpace(subject.declared)) return [];
    const twin = liveNames.get(loosely(subject.object.address));
    if (twin === undefined) return [];
    const edge = unseenEdge(subject.object.name);
    const difference = edge ? `because its own name ${edge}` : 'whose name differs only in case or spaces';
    const message = `It will be created beside the live ${quote(twin)}, ${difference}.`;
    const adopt = subject.kind.lifecycle?.fixedName
      ? 'If you mean the live one, write its name exactly. It cannot be renamed.'
      : `To rename the live object instead, ${renameHint(subject.declared, twin)}.`;
    const hint = edge ? 'Remove the space.' : adopt;
    return [diagnose(subject, { severity: 'warning', message, hint })];
  });
}
