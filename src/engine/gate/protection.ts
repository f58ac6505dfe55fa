import type { Diagnostic } from '../../core/errors.js';
import type { ObjectName, Step } from '../../core/plan.js';
import type { Declared } from '../../core/project.js';
import { parseSelector, type Selector } from '../../core/selector.js';
import type { Doubt } from '../../core/surroundings.js';
import { quote } from '../../core/text.js';
import type { Kind, Problem } from '../../kinds/kind.js';
import { type Intent, isDestructive } from '../plan/intents.js';
import { nameOf, namesOf } from '../read/identity.js';
import { diagnose, type Snapshot } from '../read/snapshot.js';
import type { Facts } from './facts.js';

const UNPROTECT = 'Revert the edit, or take it out of `protect` in vraform.yaml.';

/** Protection goes by every name that an object has or had, and by the rules of each environment on the appliance. */
export function protectionProblems(intent: Intent, facts: Facts, because: string): Problem[] {
  const { subject } = intent;
  const { kind, object, live } = subject;
  const kindNames = facts.kinds.map(({ name }) => name);
  const sharing = facts.others.sharing(kind, facts.environment === undefined);
  const rules = [facts.protect, ...sharing.map((other) => parseSelector(other.protect, kindNames, 'protect'))];
  const isProtected = (name: ObjectName): boolean => rules.some(({ matches }) => matches(name));
  const names = [
    object,
    ...(live ? [nameOf(kind, live)] : []),
    ...('declared' in subject ? namesOf(kind, subject.declared) : []),
  ];
  if (names.some(isProtected)) {
    return [
      {
        severity: 'error',
        message: `It is protected, but this plan would ${intent.action} it${because}.`,
        hint: UNPROTECT,
      },
    ];
  }
  const [twin] = [...facts.twins].find(([, each]) => each === subject) ?? [];
  if (!twin || !namesOf(kind, twin.declared).some(isProtected)) return [];
  const message = `It looks like the protected ${twin.object.address} under a new name, so it is not deleted.`;
  const hint = `If it is, list ${quote(object.name)} in that one's previousNames. If not, declare it with \`absent: true\`.`;
  return [{ severity: 'error', message, hint }];
}

/** The entries of `protect` that spell out one object of a listed kind, and match nothing live. */
export function unmatchedProtection({ listings }: Snapshot, protect: Selector): { kind: Kind; entry: Selector }[] {
  const literals = protect.each().filter(({ patterns }) => !/[*?]/.test(String(patterns)));
  return [...listings].flatMap(([kind, lives]) => {
    const entries = literals.filter(({ reaches }) => reaches(kind.name));
    if (entries.length === 0) return [];
    const names = [...lives].flatMap(([live, declared]) => [
      nameOf(kind, live),
      ...(declared ? namesOf(kind, declared) : []),
    ]);
    return entries.filter(({ matches }) => !names.some(matches)).map((entry) => ({ kind, entry }));
  });
}

/** Such an entry is mistyped, or its object was renamed. Either way, something of its kind is unprotected by mistake. */
export function protectionDoubts(
  snapshot: Snapshot,
  intents: readonly Intent[],
  facts: Facts,
): (Doubt & { kind: Kind })[] {
  return unmatchedProtection(snapshot, facts.protect).flatMap(({ kind, entry }) => {
    const declares = (objects: readonly Declared[]): boolean =>
      objects.some((each) => each.kind === kind.name && !each.absent && namesOf(kind, each).some(entry.matches));
    const isOurs = declares(facts.objects);
    // Another environment's object may just not be applied yet, unless what is swept here looks like it renamed.
    const name = String(entry.patterns).replace(/^[^/]*\/| \(.*\)$/gs, '');
    const mayBeSwept =
      facts.others.sharing(kind, true).some(({ objects }) => declares(objects)) &&
      snapshot.undeclared.some((extra) => extra.owned && extra.kind === kind && extra.object.name.includes(name));
    if (!isOurs && !mayBeSwept && facts.others.all.some(({ objects }) => declares(objects))) return [];
    const nothingIsAtStake =
      !intents.some((intent) => intent.subject.kind === kind && isDestructive(intent)) &&
      !snapshot.undeclared.some((extra) => extra.kind === kind);
    if (isOurs && nothingIsAtStake) return [];
    const target = quote(String(entry.patterns));
    const hint =
      isOurs || mayBeSwept
        ? `If it was renamed in the console, list its live name in previousNames. If it is new, create it first with --target ${target}.`
        : 'Correct the entry in vraform.yaml, or take it out if the object is gone for good. For an object of one environment, write `protect: ${var.protect}` and give each its list.';
    return [{ kind, message: `\`protect\` names ${target}, and no such object is live.`, hint }];
  });
}

/** An object that `protect` knows only by a previous name loses its protection with that line. */
export function fadingProtection({ pairs }: Snapshot, { matches }: Selector): Diagnostic[] {
  return pairs.flatMap((pair) => {
    const { kind, object, declared, goal } = pair;
    if (
      goal !== 'keep' ||
      declared.previousNames.length === 0 ||
      matches(object) ||
      !namesOf(kind, declared).some(matches)
    )
      return [];
    const hint = `Add ${quote(object.address)} to \`protect\` in vraform.yaml, in place of the old name.`;
    return [diagnose(pair, { severity: 'warning', message: 'It is protected only through previousNames.', hint })];
  });
}

/** For a saved plan, which passed the gate when it was made: the steps that `protect` has come to forbid since. */
export function protectedSteps(steps: readonly Step[], { matches }: Selector): Diagnostic[] {
  return steps.filter(isDestructive).flatMap((step): Diagnostic[] => {
    const { action, kind, name, address, previousName = name } = step;
    const former = {
      kind,
      name: previousName,
      address: `${kind}/${previousName}${address.slice(`${kind}/${name}`.length)}`,
    };
    const message = `It is protected, but this plan would ${action} it.`;
    return matches(step) || matches(former) ? [{ severity: 'error', address, message, hint: 'Make a new plan.' }] : [];
  });
}
