import type { Diagnostic } from '../../core/errors.js';
import type { Selector } from '../../core/selector.js';
import { count, quote } from '../../core/text.js';
import type { Problem } from '../../kinds/kind.js';
import { nameOf } from '../read/identity.js';
import { diagnose, type Snapshot } from '../read/snapshot.js';
import type { Dependencies } from './dependencies.js';
import { type Intent, isDestructive, isRotated } from './intents.js';
import { ancestorsOf } from './order.js';

export interface Rules {
  readonly protect: Selector;
  readonly rotate: Selector;
  readonly maxDeletes: number;
  /** Allows a replace that destroys machines or resets a counter. */
  readonly allowReplace: boolean;
}

/** The refusals and warnings that hold for every kind. */
export function guard(
  snapshot: Snapshot,
  intents: readonly Intent[],
  dependencies: Dependencies,
  rules: Rules,
): Diagnostic[] {
  const destructive = intents.filter(isDestructive);
  return [
    ...destructive.flatMap((intent) =>
      destructionProblems(intent, dependencies, rules).map((problem) => diagnose(intent.subject, problem)),
    ),
    ...tooManyDeletes(destructive.length, rules.maxDeletes),
    ...idleRotation(snapshot, rules.rotate),
    ...lookalikes(snapshot, intents),
  ];
}

function destructionProblems(intent: Intent, dependencies: Dependencies, rules: Rules): Problem[] {
  const { kind, object, live } = intent.subject;
  const problems: Problem[] = [];
  const because = intent.action === 'replace' ? ` (${intent.replacedFor?.join(', ')} cannot change in place)` : '';
  if ([object, live && nameOf(kind, live)].some((name) => name && rules.protect.matches(name))) {
    const message = `It is protected, but this plan would ${intent.action} it${because}.`;
    problems.push({
      severity: 'error',
      message,
      hint: 'Undo the change, or take it out of `protect` in vraform.yaml.',
    });
  }
  if (intent.action === 'replace' && kind.lifecycle?.replaceHarm && !rules.allowReplace) {
    const message = `Replacing it ${kind.lifecycle.replaceHarm}${because}.`;
    problems.push({ severity: 'error', message, hint: 'Undo the change, or pass --allow-replace.' });
  }
  if (live?.occupied) {
    const freed = [...ancestorsOf(intent, dependencies.of)].some(
      (earlier) => isDestructive(earlier) && earlier.subject.kind.lifecycle?.runsMachines,
    );
    problems.push(
      freed
        ? { severity: 'warning', message: `It holds ${live.occupied}, and goes only if the earlier steps free that.` }
        : occupiedProblem(intent.action, live.occupied),
    );
  }
  return problems;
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

function idleRotation({ pairs }: Snapshot, rotate: Selector): Diagnostic[] {
  if (rotate.patterns.length === 0 || pairs.some((pair) => pair.goal === 'keep' && isRotated(pair, rotate))) return [];
  const message = `--rotate ${rotate.patterns.join(', ')} matches no declared object that has a secret.`;
  return [{ severity: 'error', message, hint: 'Check the name, and that --target does not leave the object out.' }];
}

/** A name that differs from a live one only in case or spacing is more often a slip than a second object. */
function lookalikes({ undeclared }: Snapshot, intents: readonly Intent[]): Diagnostic[] {
  const loosely = (address: string): string => address.toLowerCase().replace(/\s+/g, '');
  const liveNames = new Map(undeclared.map(({ object }) => [loosely(object.address), object.name]));
  return intents.flatMap(({ action, subject }) => {
    const twin = action === 'create' ? liveNames.get(loosely(subject.object.address)) : undefined;
    if (twin === undefined) return [];
    const message = `It will be created beside the live ${quote(twin)}, whose name differs only in case or spaces.`;
    return [diagnose(subject, { severity: 'warning', message, hint: 'To rename that one, list it in previousNames.' })];
  });
}
