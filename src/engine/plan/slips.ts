import type { Diagnostic } from '../../core/errors.js';
import type { Selector } from '../../core/selector.js';
import { quote } from '../../core/text.js';
import { diagnose, type Snapshot } from '../read/snapshot.js';
import { type Intent, isRotated } from './intents.js';

export function idleRotation({ pairs }: Snapshot, rotate: Selector): Diagnostic[] {
  if (rotate.patterns.length === 0 || pairs.some((pair) => pair.goal === 'keep' && isRotated(pair, rotate))) return [];
  const message = `--rotate ${rotate.patterns.join(', ')} matches no declared object that has a secret.`;
  return [{ severity: 'error', message, hint: 'Check the name, and that --target does not leave the object out.' }];
}

/** A name that differs from a live one only in case or spacing is more often a slip than a second object. */
export function lookalikes({ undeclared }: Snapshot, intents: readonly Intent[]): Diagnostic[] {
  const loosely = (address: string): string => address.toLowerCase().replace(/\s+/g, '');
  const liveNames = new Map(undeclared.map(({ object }) => [loosely(object.address), object.name]));
  return intents.flatMap(({ action, subject }) => {
    const twin = action === 'create' ? liveNames.get(loosely(subject.object.address)) : undefined;
    if (twin === undefined) return [];
    const message = `It will be created beside the live ${quote(twin)}, whose name differs only in case or spaces.`;
    return [
      diagnose(subject, {
        severity: 'warning',
        message,
        hint: 'To rename the live object instead, list its name in previousNames.',
      }),
    ];
  });
}
