import type { Diagnostic } from '../../core/errors.js';
import type { Doubt } from '../../core/surroundings.js';
import { count, quote, someOf } from '../../core/text.js';
import type { Kind, Live, Loss, Problem } from '../../kinds/kind.js';
import type { Dependencies } from '../plan/dependencies.js';
import { type Intent, isDestructive, isRename, isSweep, whyReplaced } from '../plan/intents.js';
import { ancestorsOf } from '../plan/order.js';
import { diagnose, type Snapshot } from '../read/snapshot.js';
import type { Users } from '../read/users.js';
import { claimProblems, sparedInDoubt, usersElsewhere } from './claims.js';
import type { Facts } from './facts.js';
import { harmProblems } from './harm.js';
import { fadingProtection, protectionDoubts, protectionProblems } from './protection.js';

export interface Draft {
  readonly snapshot: Snapshot;
  readonly intents: readonly Intent[];
  readonly dependencies: Dependencies;
  readonly users: Users;
  readonly losses: ReadonlyMap<Intent, readonly Loss[]>;
}

/**
 * The one gate that every delete and replace passes. It is pure, and an error in its result means that there is no plan.
 * A doubt closes it; where nothing that the doubt concerns is destroyed, the doubt is a warning.
 */
export function deleteGate(draft: Draft, facts: Facts): Diagnostic[] {
  const { snapshot, intents } = draft;
  const destructive = intents.filter(isDestructive);
  const judge = ({ message, onlySweeps, ...doubt }: Doubt, concerns: (kind: Kind) => boolean): Diagnostic => {
    const stopped = destructive
      .filter((intent) => concerns(intent.subject.kind) && (!onlySweeps || isSweep(intent)))
      .map(({ subject }) => subject.object.address);
    return stopped.length > 0
      ? {
          severity: 'error',
          message: `${message} In that doubt, vraform will not delete or replace ${someOf(stopped)}.`,
          ...doubt,
        }
      : { severity: 'warning', message: `${message} This will stop a plan that deletes or replaces.`, ...doubt };
  };
  return [
    ...facts.doubts.map((doubt) => judge(doubt, () => true)),
    ...facts.others.all.flatMap((other) => {
      const concerns = (kind: Kind): boolean =>
        facts.environment === undefined || facts.others.placeOf(other, kind) !== 'elsewhere';
      return facts.kinds.some(concerns) ? other.doubts.map((doubt) => judge(doubt, concerns)) : [];
    }),
    ...protectionDoubts(snapshot, intents, facts).map(({ kind, ...doubt }) => judge(doubt, (each) => each === kind)),
    ...destructive.flatMap((intent) =>
      problemsOf(intent, draft, facts).map((problem) => diagnose(intent.subject, problem)),
    ),
    ...intents
      .filter(isRename)
      .flatMap((intent) => claimProblems(intent, facts).map((problem) => diagnose(intent.subject, problem))),
    ...intents.flatMap((intent) =>
      harmProblems(intent, draft.losses.get(intent) ?? [], facts).map((problem) => diagnose(intent.subject, problem)),
    ),
    ...tooManyDeletes(destructive.length, facts.maxDeletes),
    ...fadingProtection(snapshot, facts.protect),
    ...sparedInDoubt(snapshot),
    ...likelyRenames(intents, facts),
  ];
}

function problemsOf(intent: Intent, draft: Draft, facts: Facts): Problem[] {
  return [
    ...protectionProblems(intent, facts, whyReplaced(intent)),
    ...claimProblems(intent, facts),
    ...useProblems(intent, draft, facts),
    ...nextInLine(intent, draft),
  ];
}

function useProblems(intent: Intent, { dependencies, users }: Draft, facts: Facts): Problem[] {
  const { kind, live } = intent.subject;
  const problems = users.unreadable(kind.name).map(
    ({ name, api }): Problem => ({
      severity: 'warning',
      message: `This user may not read ${name} objects, or the appliance does not list them, so it is not known whether one of them uses it.`,
      hint: `Look in the console first, or plan with the ${api.role} role.`,
    }),
  );
  const unread = users.unread(kind.name);
  if (unread[0]) {
    const message = `It is not known whether ${someOf(unread.map(({ label }) => label))} names it: ${unread[0].unread}.`;
    problems.push({ severity: 'warning', message, hint: 'Look in the console first.' });
  }
  const staying = [...dependencies.usersLeftBy(intent), ...usersElsewhere(intent, facts)];
  const orphans = dependencies.orphansOf(intent);
  if (staying.length > 0) {
    const done = kind.lifecycle?.onlyAttached ? 'detached' : `${intent.action}d`;
    problems.push({
      severity: 'error',
      message: `It cannot be ${done} while ${someOf(staying)} still uses it.`,
      hint: wayPastUsers(intent),
    });
  }
  if (orphans.length > 0) {
    const message = `${someOf(orphans)} names it, and stays on the appliance when its package is deleted.`;
    problems.push({ severity: 'warning', message, hint: 'Delete that in the console too.' });
  }
  if (!live?.occupied) return problems;
  const freed = [...ancestorsOf(intent, dependencies.of)].some(
    (earlier) => isDestructive(earlier) && earlier.subject.kind.lifecycle?.runsMachines,
  );
  const message = `It holds ${live.occupied}, and goes only if the earlier steps free that.`;
  return [...problems, freed ? { severity: 'warning', message } : occupiedProblem(intent.action, live.occupied)];
}

/** Once the object is gone, its manifest stands for any other that has a previous name, and a second run deletes that. */
function nextInLine(intent: Intent, { intents }: Draft): Problem[] {
  const { subject } = intent;
  if (intent.action !== 'delete' || !('declared' in subject) || subject.replaced) return [];
  const goes = ({ id }: Live): boolean =>
    intents.some(
      (each) => each.action === 'delete' && each.subject.kind === subject.kind && each.subject.live?.id === id,
    );
  const names = (subject.superseded ?? []).filter((live) => !goes(live)).map(({ name }) => quote(name));
  if (names.length === 0) return [];
  const message = `Another object has its previous name ${someOf(names)}, and the next run would delete that one too.`;
  return [{ severity: 'error', message, hint: 'Take that name out of previousNames.' }];
}

function wayPastUsers(intent: Intent): string {
  if (intent.action !== 'delete')
    return 'Declare the new object under another name, move the users to it, and then delete the old one.';
  return intent.reason === 'replaced'
    ? 'The edit replaces it, and only users in this plan move to the new one. Adopt those with `vraform import`, and name them in any --target.'
    : 'Change or remove those first, or keep this object declared.';
}

export function occupiedProblem(action: string, occupied: string): Problem {
  const hint = 'Destroy or move those machines first, or keep the object.';
  return { severity: 'error', message: `It cannot be ${action}d while it holds ${occupied}.`, hint };
}

function tooManyDeletes(deletes: number, limit: number): Diagnostic[] {
  if (deletes <= limit) return [];
  const message = `The plan deletes or replaces ${count(deletes, 'object')}, and the limit is ${limit}.`;
  const hint = `If that is meant, pass --max-deletes ${deletes} and review the plan, or raise maxDeletes in vraform.yaml.`;
  return [{ severity: 'error', message, hint }];
}

function likelyRenames(intents: readonly Intent[], { twins }: Facts): Diagnostic[] {
  return intents.flatMap(({ action, subject }) => {
    const twin = action === 'create' ? twins.get(subject) : undefined;
    if (!twin) return [];
    const message = `It is created while ${twin.object.address}, which is the same but for its name, is deleted.`;
    const hint = `To rename that one in place, add \`previousNames: [${quote(twin.object.name)}]\` under metadata.`;
    return [diagnose(subject, { severity: 'warning', message, hint })];
  });
}
