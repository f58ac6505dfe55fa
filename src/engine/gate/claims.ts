import type { Diagnostic } from '../../core/errors.js';
import { sameJson } from '../../core/json.js';
import { mayDeclare } from '../../core/passed-over.js';
import type { Declared } from '../../core/project.js';
import { refId, refName } from '../../core/ref.js';
import { referencesIn } from '../../core/references.js';
import type { Problem } from '../../kinds/kind.js';
import { type Intent, isRename, isSweep, replacedFor } from '../plan/intents.js';
import { kindNamed } from '../read/identity.js';
import { diagnose, type Snapshot } from '../read/snapshot.js';
import { isMentioned } from '../read/users.js';
import type { Facts } from './facts.js';

/** Whether the project still asks for the object somewhere that this run does not read. */
export function claimProblems(intent: Intent, facts: Facts): Problem[] {
  const { kind, object, live } = intent.subject;
  const refuse = (message: string, hint: string): Problem[] => [{ severity: 'error', message, hint }];
  const ours = 'declared' in intent.subject ? intent.subject.declared : undefined;
  const disagrees = ({ name, spec }: Declared, field: string): boolean =>
    field === 'name' ? name !== ours?.name : !sameJson(spec[field], ours?.spec[field]);
  const fields = isRename(intent) ? ['name'] : replacedFor(intent);
  const rivals = (live ? facts.others.claimsOn(kind, live) : []).filter(
    ({ declared }) => fields?.some((field) => disagrees(declared, field)) ?? true,
  );
  const verb = isRename(intent) ? 'rename' : intent.action;

  const unchosen =
    facts.environment === undefined && rivals.find(({ place }) => isSweep(intent) || place !== 'elsewhere');
  if (unchosen) {
    return refuse(
      `${object.address} is declared for the environment ${unchosen.environment}, and with no environment chosen it would be ${verb}d.`,
      'Choose the environment of this appliance with --env.',
    );
  }
  const rival = rivals.find(({ place }) => place === 'here');
  if (rival) {
    return refuse(
      `This plan would ${verb} it, but the environment ${rival.environment} is on the same appliance and declares it.`,
      'Make the two environments agree about it, or leave it out with --target. If their tenants differ, say so in vraform.yaml.',
    );
  }
  const file = isSweep(intent) && facts.passedOver.find((each) => mayDeclare(each, object))?.file;
  if (!file) return [];
  return refuse(
    `It would be deleted as undeclared, but ${file} seems to declare it and is not read as a manifest.`,
    'Manifests are .yaml, .yml or .json files under `manifests`, not hidden, with one to a document. To let the object go, delete that file.',
  );
}

/** What only another environment on this appliance declares, and needs the object for. It may not be applied yet. */
export function usersElsewhere({ subject: { kind, live } }: Intent, { kinds, objects, others }: Facts): string[] {
  const uses = (declared: Declared): boolean => {
    const { schema, dependencies } = kindNamed(kinds, declared.kind);
    const named = referencesIn(schema, declared.spec).map((each) => ({
      ...each,
      name: refName(each.ref) ?? refId(each.ref) ?? '',
    }));
    const mentioned = dependencies?.mentions?.declared(declared).flatMap(({ mentions }) => mentions) ?? [];
    return !!live && [...named, ...mentioned].some((mention) => isMentioned(mention, kind.name, live));
  };
  const isOursToo = ({ kind, name }: Declared): boolean =>
    objects.some((each) => each.kind === kind && each.name === name);
  return others
    .sharing(kind)
    .flatMap(({ name, objects: theirs }) =>
      theirs
        .filter((each) => !each.absent && uses(each) && !isOursToo(each))
        .map((each) => `${each.kind}/${each.name} of the environment ${name}`),
    );
}

/** An object is spared in silence when it plainly is another environment's. Here the project file leaves that open. */
export function sparedInDoubt({ undeclared }: Snapshot): Diagnostic[] {
  return undeclared.flatMap((extra) => {
    if (extra.claim?.place !== 'maybe') return [];
    const { environment } = extra.claim;
    const message = `\`owns\` covers it, but it is left alone: the environment ${environment} declares it, and may be on this appliance.`;
    const hint = `To delete it, give ${environment} its url and tenant in vraform.yaml, or declare it here with \`absent: true\`.`;
    return [diagnose(extra, { severity: 'warning', message, hint })];
  });
}
