import type { Diagnostic } from '../../core/errors.js';
import { groupBy } from '../../core/json.js';
import { hasStraySpace, renameHint } from '../../core/project.js';
import type { Doubt } from '../../core/surroundings.js';
import { count, quote, someOf } from '../../core/text.js';
import type { Kind, Problem } from '../../kinds/kind.js';
import { detaches, type Intent, isDestructive, isRename, isSweep, makesUnusable } from '../plan/intents.js';
import { diagnose } from '../read/pairs.js';
import { claimProblems, perhapsShared, sparedInDoubt } from './claims.js';
import type { Draft, Facts } from './facts.js';
import { contentProblems, destroyedParts, harmProblems } from './harm.js';
import { fadingProtection, Protection, protectionDoubts, protectionProblems } from './protection.js';
import { useProblems } from './uses.js';

/**
 * The one gate for every step that destroys something: a delete, a replace, or an update that destroys a part or could
 * not be repaired. It is pure, and an error in its result means that there is no plan.
 */
export function deleteGate(draft: Draft, facts: Facts): Diagnostic[] {
  const { survey, intents } = draft;
  const protection = new Protection(facts);
  const destructive = intents.filter(
    (intent) =>
      isDestructive(intent) || detaches(intent.subject.kind, intent) || destroyedParts(intent, draft).length > 0,
  );
  const check = (some: readonly Intent[], rule: (intent: Intent) => Problem[]): Diagnostic[] =>
    some.flatMap((intent) => rule(intent).map((problem) => diagnose(intent.subject, problem)));
  const deleted = new Set(
    intents.flatMap(({ action, subject }) => (action === 'delete' ? `${subject.kind.name}/${subject.live?.id}` : [])),
  );
  return [
    ...doubtsOf(draft, facts).map(({ doubt, concerns }) => weigh(doubt, destructive, concerns, facts)),
    ...check(destructive, (intent) => protectionProblems(intent, draft, facts, protection)),
    ...check([...destructive, ...intents.filter(isRename)], (intent) => claimProblems(intent, facts)),
    ...check(
      intents.filter((intent) => isDestructive(intent) || makesUnusable(intent)),
      (intent) => useProblems(intent, draft, facts, protection),
    ),
    ...check(intents.filter(isDestructive), (intent) => contentProblems(intent, draft, facts, protection)),
    ...check(intents, (intent) => harmProblems(intent, draft, facts)),
    ...check(destructive, (intent) => nextInLine(intent, deleted)),
    ...tooManyDeletes(destructive, draft, facts.maxDeletes),
    ...fadingProtection(survey, facts.protect),
    ...sparedInDoubt(survey),
    ...perhapsShared(destructive, draft, facts),
    ...likelyRenames(intents, facts),
  ];
}

/** Each doubt (a sign that the run does not see the whole project), with the kinds whose deletes it makes unsafe. */
function doubtsOf(draft: Draft, facts: Facts): { doubt: Doubt; concerns(kind: Kind): boolean }[] {
  const { others, environment, kinds } = facts;
  return [
    ...facts.doubts.map((doubt) => ({ doubt, concerns: () => true })),
    ...others.all.flatMap((other) => {
      const isUnchosen = environment === undefined && other.project === undefined;
      const concerns = (kind: Kind): boolean => isUnchosen || others.placeOf(other, kind) !== 'elsewhere';
      return kinds.some(concerns) ? other.doubts.map((doubt) => ({ doubt, concerns })) : [];
    }),
    ...protectionDoubts(draft, facts).map(({ kind, ...doubt }) => ({ doubt, concerns: (each: Kind) => each === kind })),
  ];
}

/** A doubt is an error if it makes one of the plan's destructive steps unsafe, and otherwise a warning. */
function weigh(
  { message, onlySweeps, onlyKind, ...rest }: Doubt,
  destructive: readonly Intent[],
  concerns: (kind: Kind) => boolean,
  { kinds, owns }: Facts,
): Diagnostic {
  const reaches = (kind: Kind): boolean => concerns(kind) && (onlyKind ?? kind.name) === kind.name;
  const stopped = destructive
    .filter((intent) => reaches(intent.subject.kind) && (!onlySweeps || isSweep(intent)))
    .map(({ subject }) => subject.object.address);
  if (stopped.length > 0) {
    const refusal = `Until that is settled, vraform will not delete or replace ${someOf(stopped)}.`;
    return { severity: 'error', message: `${message} ${refusal}`, ...rest };
  }
  // Only `owns` deletes what no manifest declares.
  if (onlySweeps && !kinds.some((kind) => reaches(kind) && owns.reaches(kind.name)))
    return { severity: 'warning', message, ...rest };
  const what = onlySweeps ? `deletes an undeclared ${onlyKind ?? 'object'}` : 'deletes or replaces';
  return { severity: 'warning', message: `${message} This will stop a plan that ${what}.`, ...rest };
}

/**
 * Say `web` is absent and has `previousNames: [www]`, and both are live. Once `web` is deleted, its manifest matches
 * `www`, so a second run would delete that object too.
 */
function nextInLine({ action, subject }: Intent, deleted: ReadonlySet<string>): Problem[] {
  if (action !== 'delete' || !('declared' in subject) || subject.replaced) return [];
  const names = (subject.superseded ?? [])
    .filter(({ id }) => !deleted.has(`${subject.kind.name}/${id}`))
    .map(({ name }) => quote(name));
  if (names.length === 0) return [];
  const message = `Another object has its previous name ${someOf(names)}, and the next run would delete that object too.`;
  return [{ severity: 'error', message, hint: 'Take that name out of previousNames.' }];
}

/**
 * An update counts once for each part that it destroys, such as a machine. Replacing an object by a successor leaves no
 * gap, so such replaces count once per edit: 29 approval policies that all get the same new level count as one.
 */
function tooManyDeletes(destructive: readonly Intent[], draft: Draft, limit: number): Diagnostic[] {
  const editOf = (intent: Intent): Intent | string => {
    const { subject } = intent;
    return 'declared' in subject && subject.replaced ? `${subject.kind.name} ${subject.replacedFor}` : intent;
  };
  const deletes =
    groupBy(destructive.filter(isDestructive), editOf).size +
    destructive.flatMap((intent) => destroyedParts(intent, draft)).length;
  if (deletes <= limit) return [];
  const message = `The plan deletes or replaces ${count(deletes, 'object')}, and the limit is ${limit}.`;
  const hint = `If that is meant, pass --max-deletes ${deletes} and review the plan, or raise maxDeletes in vraform.yaml.`;
  return [{ severity: 'error', message, hint }];
}

function likelyRenames(intents: readonly Intent[], { twins }: Facts): Diagnostic[] {
  return intents.flatMap(({ action, subject }) => {
    if (action !== 'create' || hasStraySpace(subject.declared)) return [];
    const twin = twins.get(subject);
    if (!twin) return [];
    const message = `It is created while ${twin.object.address}, which differs from it only in name, is deleted.`;
    const hint = `To rename it in place instead, ${renameHint(subject.declared, twin.object.name)}.`;
    return [diagnose(subject, { severity: 'warning', message, hint })];
  });
}
