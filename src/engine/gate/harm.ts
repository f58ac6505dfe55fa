import { someOf } from '../../core/text.js';
import type { Loss, Problem } from '../../kinds/kind.js';
import { type Intent, whyReplaced } from '../plan/intents.js';
import { refusalsAmong } from '../plan/losses.js';
import type { Facts } from './facts.js';

/** What speaks against a step because of what it takes away. */
export function harmProblems(intent: Intent, losses: readonly Loss[], facts: Facts): Problem[] {
  return [...refusalsAmong(losses), ...(facts.allowReplace ? [] : needsOfTheFlag(intent, losses, facts))];
}

function needsOfTheFlag(intent: Intent, losses: readonly Loss[], { undo }: Facts): Problem[] {
  const destroyed = someOf(losses.flatMap(({ what, destroys }) => (destroys ? what : [])));
  if (undo) {
    const requests = intent.action === 'create' && intent.subject.kind.lifecycle?.runsMachines;
    if (!requests && !destroyed) return [];
    const message = `The undo would ${requests ? 'request new machines for it' : `destroy ${destroyed}`}.`;
    return [{ severity: 'error', message, hint: 'Pass --allow-replace, or undo the others with --target.' }];
  }
  // Whoever asks for a delete expects the object's parts to go with it.
  if (!destroyed || intent.action === 'delete') return [];
  const message = `${intent.action === 'replace' ? 'Replacing' : 'Updating'} it destroys ${destroyed}${whyReplaced(intent)}.`;
  return [{ severity: 'error', message, hint: 'Revert the edit, or pass --allow-replace.' }];
}
