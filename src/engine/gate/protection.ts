import type { Diagnostic } from '../../core/errors.js';
import { groupBy } from '../../core/json.js';
import type { ObjectName, Step } from '../../core/plan.js';
import { type Desired, renameHint } from '../../core/project.js';
import { parseSelector, type Selector } from '../../core/selector.js';
import type { Doubt, OtherEnvironment } from '../../core/surroundings.js';
import { quote, someOf } from '../../core/text.js';
import type { Kind, Loss, Problem } from '../../kinds/kind.js';
import { detaches, type Intent, isDestructive, isSweep, whyReplaced } from '../plan/intents.js';
import { destroyedBy } from '../plan/losses.js';
import { describeEnvironment } from '../read/environments.js';
import { kindNamed, nameOf, namesOf } from '../read/identity.js';
import { diagnose, type Pair, type Survey, type Undeclared } from '../read/pairs.js';
import type { Draft, Facts } from './facts.js';

const UNPROTECT = 'Make the manifest say what is live, or take it out of `protect` in vraform.yaml.';

/** A `protect` list. It is the run's own, unless `other` names the environment that it comes from. */
type Rule = Selector & { readonly other?: OtherEnvironment };

/** All `protect` lists that apply to a run: its own, and those of the environments that share its appliance. */
export class Protection {
  readonly #facts: Facts;
  readonly #rules = new Map<Kind, Rule[]>();
  readonly #twins: ReadonlyMap<Pair | Undeclared, Pair>;

  constructor(facts: Facts) {
    this.#facts = facts;
    this.#twins = new Map([...facts.twins].map(([missing, twin]) => [twin, missing]));
  }

  /** `kind` is the kind of the step's object. It decides whether an environment in another tenant counts. */
  covers(object: ObjectName, kind: Kind): boolean {
    return this.rulesCovering([object], kind).length > 0;
  }

  rulesCovering(names: readonly ObjectName[], kind: Kind): Rule[] {
    return this.#rulesFor(kind).filter(({ matches }) => names.some(matches));
  }

  /** If `subject` looks like a protected object that someone has renamed in the console: the protected object. */
  renamedFrom(subject: Pair | Undeclared): Pair | undefined {
    const missing = this.#twins.get(subject);
    const isProtected =
      missing && namesOf(missing.kind, missing.declared).some((name) => this.covers(name, missing.kind));
    return isProtected ? missing : undefined;
  }

  /** A `protect` entry that could match an unseen object of these kinds. A declared object's exact address cannot. */
  entryThatMayCover(kindNames: readonly string[], kind: Kind): string | undefined {
    const { kinds, objects } = this.#facts;
    const isSettled = (entry: Selector): boolean =>
      isLiteral(entry) && objects.some((each) => entry.matches(nameOf(kindNamed(kinds, each.kind), each)));
    return this.#rulesFor(kind)
      .flatMap((rule) => rule.each())
      .find((entry) => kindNames.some(entry.reaches) && !isSettled(entry))?.patterns[0];
  }

  #rulesFor(kind: Kind): Rule[] {
    const { protect, others, environment, kinds } = this.#facts;
    const rules = this.#rules.get(kind) ?? [
      protect,
      ...others.heeded(kind, environment).map((other) => ({ ...selectorOfOther(other, 'protect', kinds), other })),
    ];
    this.#rules.set(kind, rules);
    return rules;
  }
}

export function selectorOfOther(
  other: OtherEnvironment,
  setting: 'protect' | 'owns',
  kinds: readonly Kind[],
): Selector {
  return parseSelector(
    other[setting],
    kinds.map(({ name }) => name),
    setting,
  );
}

/** Every name that the step's object has or had. */
export function namesAtStake({ subject }: Intent): ObjectName[] {
  const { kind, object, live } = subject;
  return [
    object,
    ...(live ? [nameOf(kind, live)] : []),
    ...('declared' in subject ? namesOf(kind, subject.declared) : []),
  ];
}

export function protectionProblems(intent: Intent, draft: Draft, { others }: Facts, protection: Protection): Problem[] {
  const { action, subject } = intent;
  const claims = subject.live ? others.claimsOn(subject.kind, subject.live) : [];
  // Another project that names no appliance is probably elsewhere. So its `protect` stops a delete by `owns`, but it
  // stops `absent: true` only if that project declares the object too.
  const binds = ({ other }: Rule): boolean =>
    other?.project === undefined ||
    isSweep(intent) ||
    others.applianceOf(other) === 'here' ||
    claims.some(({ environment }) => environment === other);
  const rule = protection.rulesCovering(namesAtStake(intent), subject.kind).find(binds);
  if (rule) {
    const by = rule.other ? ` by ${describeEnvironment(rule.other)}` : '';
    const harm = action === 'update' ? destruction(draft.losses.get(intent)) : `${action} it${whyReplaced(intent)}`;
    return [
      {
        severity: 'error',
        message: `It is protected${by}, but this plan would ${harm}.`,
        hint: rule.other?.project === undefined ? UNPROTECT : keepOff(intent),
      },
    ];
  }
  const missing = protection.renamedFrom(subject);
  if (!missing) return [];
  const message = `It looks like the protected ${missing.object.address} under a new name, so it is not deleted.`;
  const hint = `If it was renamed, go to the manifest of ${missing.object.address} and ${renameHint(missing.declared, subject.object.name)}. If not, give it a manifest of its own with \`absent: true\`.`;
  return [{ severity: 'error', message, hint }];
}

/** The hint for a step whose object belongs to a project in another folder. */
export function keepOff(intent: Intent): string {
  const ours = isSweep(intent)
    ? 'Narrow `owns`, so that it leaves that object out.'
    : 'Let only one project declare it.';
  return `${ours} If the other project is on another appliance or tenant, give it an environment with its url and tenant.`;
}

/** The harm of an update that `protect` stops. It either destroys parts or detaches its object. */
function destruction(losses: readonly Loss[] | undefined): string {
  const parts = destroyedBy(losses).map(({ what }) => what);
  return parts.length > 0 ? `destroy ${someOf(parts)}` : 'detach it';
}

function isLiteral({ patterns }: Selector): boolean {
  return !/[*?]/.test(String(patterns));
}

/** The entries of `protect` that have no wildcard and match nothing live. Only kinds that were listed can tell. */
export function unmatchedProtection(
  listings: Survey['listings'],
  protect: Selector,
): { kind: Kind; entry: Selector }[] {
  const literals = protect.each().filter(isLiteral);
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

/** Signs that `protect` misses an object which it is meant to cover, each with the kind that it concerns. */
export function protectionDoubts(draft: Draft, facts: Facts): (Doubt & { kind: Kind })[] {
  const unsought = [...groupBy(facts.unsought, ({ kind }) => kind)].map(([kind, missing]) => ({
    kind,
    onlySweeps: true,
    message: `The protected ${someOf(missing.map(({ object }) => object.address))} is not live, and this plan is too large to tell whether it has only been renamed.`,
    hint: 'If it was renamed in the console, list its live name in previousNames. If it is new, create it first with --target.',
  }));
  return [...unsought, ...idleEntries(draft, facts)];
}

/** An entry that matches nothing is mistyped, or its object was renamed. */
function idleEntries({ survey, intents }: Draft, facts: Facts): (Doubt & { kind: Kind })[] {
  return unmatchedProtection(facts.listings, facts.protect).flatMap(({ kind, entry }) => {
    const declares = (objects: readonly Desired[]): boolean =>
      objects.some((each) => each.kind === kind.name && !each.absent && namesOf(kind, each).some(entry.matches));
    const isOurs = declares(facts.objects);
    // The `protect` entry may name an object that another environment has not applied yet. That is harmless, unless
    // this plan deletes an object with a similar name, such as `web-old` for `web`: it may be the same one, renamed.
    const name = String(entry.patterns).replace(/^[^/]*\/| \(.*\)$/gs, '');
    const mayBeSwept =
      facts.others.sharing(kind, true).some(({ objects }) => declares(objects)) &&
      survey.undeclared.some((extra) => extra.owned && extra.kind === kind && extra.object.name.includes(name));
    if (
      !isOurs &&
      !mayBeSwept &&
      facts.others.all.some(({ project, objects }) => project === undefined && declares(objects))
    )
      return [];
    const nothingIsAtStake =
      !intents.some((intent) => intent.subject.kind === kind && isDestructive(intent)) &&
      !survey.undeclared.some((extra) => extra.kind === kind);
    if (isOurs && nothingIsAtStake) return [];
    const target = quote(String(entry.patterns));
    const hint =
      isOurs || mayBeSwept
        ? `If it was renamed in the console, list its live name in previousNames. If it is new, create it first with --target ${target}.`
        : 'Correct the entry in vraform.yaml, or take it out if the object is gone for good. For an object of one environment, write `protect: ${var.protect}` and give each environment its own list.';
    return [{ kind, message: `\`protect\` names ${target}, and no such object is live.`, hint }];
  });
}

/** If `protect` matches only a previous name, the object loses its protection when `previousNames` is tidied away. */
export function fadingProtection({ pairs }: Survey, { matches }: Selector): Diagnostic[] {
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

/** The steps of a saved plan that `protect` forbids now, because it was edited after the plan was made. */
export function protectedSteps(kinds: readonly Kind[], steps: readonly Step[], { matches }: Selector): Diagnostic[] {
  return steps.flatMap((step): Diagnostic[] => {
    const { action, kind, name, address, previousName = name, before = {}, takesAway = [] } = step;
    const destroysParts = takesAway.some(({ destroys }) => destroys);
    if (!isDestructive(step) && !destroysParts && !detaches(kindNamed(kinds, kind), step)) return [];
    const refuse = (message: string): Diagnostic[] => [
      { severity: 'error', address, message, hint: 'Make a new plan.' },
    ];
    const former = nameOf(kindNamed(kinds, kind), { name: previousName, spec: before });
    if (matches(step) || matches(former))
      return refuse(
        `It is protected, but this plan would ${action === 'update' ? destruction(takesAway) : `${action} it`}.`,
      );
    const contents = takesAway.flatMap(({ object }) => (object && matches(object) ? object.address : []));
    return contents.length > 0 ? refuse(`The protected ${someOf(contents)} would be deleted along with it.`) : [];
  });
}
