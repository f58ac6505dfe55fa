import type { Diagnostic } from '../../core/errors.js';
import { sameJson } from '../../core/json.js';
import { mayDeclare } from '../../core/passed-over.js';
import type { Declared } from '../../core/project.js';
import { someOf } from '../../core/text.js';
import type { Problem } from '../../kinds/kind.js';
import { type Intent, isRename, isSweep, replacedFor } from '../plan/intents.js';
import { type Claim, describeEnvironment } from '../read/environments.js';
import { diagnose, type Survey } from '../read/pairs.js';
import type { Draft, Facts } from './facts.js';
import { keepOff, namesAtStake, selectorOfOther } from './protection.js';

/** Refuses a step whose object is declared by another environment or project, or in a file that is not read. */
export function claimProblems(intent: Intent, facts: Facts): Problem[] {
  const { object } = intent.subject;
  const refuse = (message: string, hint: string): Problem[] => [{ severity: 'error', message, hint }];
  const rivals = rivalsOf(intent, facts);
  const verb = isRename(intent) ? 'rename' : intent.action;
  const unchosen =
    facts.environment === undefined &&
    rivals.find(
      ({ place, environment }) => environment.project === undefined && (isSweep(intent) || place !== 'elsewhere'),
    );
  if (unchosen) {
    return refuse(
      `${object.address} is declared for ${describeEnvironment(unchosen.environment)}, and with no environment chosen it would be ${verb}d.`,
      'Choose the environment of this appliance with --env.',
    );
  }
  // A project without a url runs against VRA_URL, which may well be this appliance.
  const rival = rivals.find(
    ({ place, environment }) =>
      place === 'here' || (place === 'maybe' && environment.project !== undefined && isSweep(intent)),
  );
  if (rival) {
    const who = describeEnvironment(rival.environment);
    const is = rival.place === 'here' ? 'is' : 'may be';
    return refuse(
      `This plan would ${verb} it, but ${who} ${is} on the same appliance and declares it.`,
      wayPast(rival, intent, facts),
    );
  }
  const passedOver = isSweep(intent) && facts.passedOver.find((each) => mayDeclare(each, object));
  if (!passedOver) return [];
  const { file, unreadable } = passedOver;
  if (unreadable !== undefined) {
    return refuse(
      `It would be deleted as undeclared, but ${file} may declare it. ${unreadable}`,
      'Let this user read the file, or move it out of the project. To let the object go, declare it with `absent: true`.',
    );
  }
  return refuse(
    `It would be deleted as undeclared, but ${file} seems to declare it and is not read as a manifest.`,
    `Manifests are .yaml, .yml or .json files under \`manifests\`, not hidden, with one manifest in each YAML document. To let the object go, take its manifest out of ${file}, or declare it with \`absent: true\`.`,
  );
}

/** Other environments' manifests for the step's object that conflict with the step, as by wanting another name. */
function rivalsOf(intent: Intent, { others }: Facts): Claim[] {
  const { subject } = intent;
  const ours = 'declared' in subject ? subject.declared : undefined;
  const disagrees = ({ name, spec }: Declared, field: string): boolean =>
    field === 'name' ? name !== ours?.name : !sameJson(spec[field], ours?.spec[field]);
  const changed = intent.action === 'update' ? intent.changes.map(({ path }) => path[0] ?? '') : replacedFor(intent);
  const fields = isRename(intent) ? ['name'] : changed;
  return (subject.live ? others.claimsOn(subject.kind, subject.live) : []).filter(
    ({ declared }) => fields?.some((field) => disagrees(declared, field)) ?? true,
  );
}

function wayPast({ environment }: Claim, intent: Intent, { undo }: Facts): string {
  if (undo)
    return `Take the change out of the manifests of ${describeEnvironment(environment)} first, as a revert of the commit does, or undo the other objects with --target.`;
  if (environment.project === undefined)
    return 'Make the two environments agree about it, or leave it out with --target. If their tenants differ, say so in vraform.yaml.';
  return keepOff(intent);
}

/**
 * `owns` does not delete an object that another environment declares. If that environment is known to be on this
 * appliance, nothing is said. If it only may be, a warning says why the object stays.
 */
export function sparedInDoubt({ undeclared }: Survey): Diagnostic[] {
  return undeclared.flatMap((extra) => {
    if (extra.claim?.place !== 'maybe') return [];
    const who = describeEnvironment(extra.claim.environment);
    const message = `\`owns\` covers it, but it is left alone: ${who} declares it, and may be on this appliance.`;
    const hint = `To delete it, give ${who} its url and tenant in vraform.yaml, or declare it here with \`absent: true\`.`;
    return [diagnose(extra, { severity: 'warning', message, hint })];
  });
}

/**
 * An environment without a url is usually on another appliance, so it does not stop a delete that the user asked for.
 * It may still be on this appliance, so the plan warns if it declares, uses or protects what is deleted.
 */
export function perhapsShared(destructive: readonly Intent[], { graph }: Draft, facts: Facts): Diagnostic[] {
  const { others, kinds, environment } = facts;
  return others.all.flatMap((other): Diagnostic[] => {
    if (others.applianceOf(other) !== 'maybe') return [];
    const { matches } = selectorOfOther(other, 'protect', kinds);
    // With no environment chosen, the other rules already refuse a step against its `protect` or its manifests.
    const wants = (intent: Intent): boolean =>
      (environment !== undefined || other.project !== undefined) &&
      (namesAtStake(intent).some(matches) || rivalsOf(intent, facts).some((claim) => claim.environment === other));
    const uses = (intent: Intent): boolean =>
      graph
        .edgesTo(intent, 'after', ({ type }) => type !== 'needs' && type !== 'resetBy')
        .some(({ from }) => from.claim?.environment === other);
    const shared = destructive
      .filter((intent) => others.placeOf(other, intent.subject.kind) === 'maybe' && (wants(intent) || uses(intent)))
      .map(({ subject }) => subject.object.address);
    if (shared.length === 0) return [];
    const who = describeEnvironment(other);
    const message = `It is not known whether ${who} is on this appliance. If it is, it declares, uses or protects ${someOf(shared)}.`;
    return [{ severity: 'warning', message, hint: `Give ${who} its url and tenant in vraform.yaml.` }];
  });
}
