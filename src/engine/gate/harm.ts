import { quote, someOf } from '../../core/text.js';
import type { Loss, Problem } from '../../kinds/kind.js';
import { type Intent, whyReplaced } from '../plan/intents.js';
import { destroyedBy, refusalsAmong } from '../plan/losses.js';
import type { Draft, Facts } from './facts.js';
import type { Protection } from './protection.js';

const KEEP_IT = 'To keep that, make the manifest say what is live: `vraform pull` does so.';
const UNDO_THE_OTHERS = 'Pass --allow-replace, or undo the other objects with --target.';

/** What an update destroys, such as the machines that it scales in. */
export function destroyedParts(intent: Intent, { losses }: Draft): Loss[] {
  return intent.action === 'update' ? destroyedBy(losses.get(intent)) : [];
}

/** Refuses a step that harms its object: always for a loss with a `refusal`, otherwise without `--allow-replace`. */
export function harmProblems(intent: Intent, draft: Draft, { allowReplace, undo }: Facts): Problem[] {
  const losses = draft.losses.get(intent) ?? [];
  const refusals = refusalsAmong(losses);
  if (allowReplace) return refusals;
  const destroyed = someOf(destroyedBy(losses).flatMap(({ what, unseen }) => (unseen ? [] : what)));
  const requested = someOf(losses.flatMap(({ what, destroys, isAddition }) => (destroys && isAddition ? what : [])));
  if (undo && (requested || destroyed)) {
    const message = `The undo would ${destroyed ? `destroy ${destroyed}` : `request ${requested}`}.`;
    return [...refusals, { severity: 'error', message, hint: UNDO_THE_OTHERS }];
  }
  // Whoever asks for a delete expects the object's parts to go with it.
  if (!destroyed || intent.action === 'delete') return refusals;
  const message = `${intent.action === 'replace' ? 'Replacing' : 'Updating'} it destroys ${destroyed}${whyReplaced(intent)}.`;
  return [...refusals, { severity: 'error', message, hint: `${KEEP_IT} To go ahead, pass --allow-replace.` }];
}

/** Checks what is deleted along with a container, such as a tenant, including contents that this user cannot see. */
export function contentProblems(intent: Intent, draft: Draft, facts: Facts, protection: Protection): Problem[] {
  const { kind } = intent.subject;
  const losses = draft.losses.get(intent) ?? [];
  const declared = draft.graph.contentsOf(intent).filter(({ declared, claim }) => declared || claim?.place === 'here');
  const seen = losses.flatMap(({ object }) => object ?? []);
  const refuse = (message: string, hint: string): Problem[] => [{ severity: 'error', message, hint }];
  const guarded = [...declared.map(({ object }) => object), ...seen].filter((object) =>
    protection.covers(object, kind),
  );
  if (guarded.length > 0) {
    return refuse(
      `The protected ${someOf([...new Set(guarded.map(({ address }) => address))])} would be deleted along with it.`,
      'Revert the edit, or take the protected object out of `protect` in vraform.yaml.',
    );
  }
  // Only a run inside the tenant can tell whether its per-tenant objects are live, so the flag allows deleting them.
  const inside = declared.filter((vertex) => vertex.kind.api.perTenant);
  const certain = declared.filter((vertex) => !vertex.kind.api.perTenant);
  const labelsOf = (some: typeof declared): string[] => [...new Set(some.map(({ label }) => label))];
  if (certain.length > 0) {
    return refuse(
      `${someOf(labelsOf(certain))} would be deleted along with it, and is still declared.`,
      facts.undo
        ? 'First revert the commit that declares those contents.'
        : 'In the manifests of those contents, set metadata.absent as in this manifest.',
    );
  }
  if (facts.allowReplace) return [];
  const unseen = losses.filter((loss) => loss.unseen);
  const atStake = [
    // Undoing the create of a tenant also deletes what others have put in it since, so that needs --allow-replace.
    ...(facts.undo ? seen.map(({ address }) => address) : []),
    ...labelsOf(inside),
    ...unseen.flatMap(({ what, destroys }) => (destroys ? what : [])),
  ];
  const hint = facts.undo
    ? UNDO_THE_OTHERS
    : 'Empty it first and stop declaring its contents, or pass --allow-replace to delete it with all that is in it.';
  if (atStake.length > 0) return refuse(`It is not empty. Deleting it also deletes ${someOf(atStake)}.`, hint);
  return unseen.flatMap(({ what, unseen: kinds = [] }) => {
    const entry = protection.entryThatMayCover(kinds, kind);
    if (entry === undefined) return [];
    const message = `Deleting it also deletes ${what}. It is not known whether ${quote(entry)} in \`protect\` covers any of that.`;
    return refuse(message, 'Look in the console, and then pass --allow-replace.');
  });
}
