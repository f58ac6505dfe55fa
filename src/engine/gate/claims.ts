import type { Diagnostic } from '../../core/errors.js';
import { sameJson } from '../../core/json.js';
import type { ObjectName } from '../../core/plan.js';
import type { Declared } from '../../core/project.js';
import type { PassedOver } from '../../core/surroundings.js';
import type { Problem } from '../../kinds/kind.js';
import { type Intent, replacedFor } from '../plan/intents.js';
import { diagnose, type Snapshot } from '../read/snapshot.js';
import type { Facts } from './facts.js';

/** Whether the project still asks for the object somewhere that this run does not read. */
export function claimProblems(intent: Intent, { environment, others, passedOver }: Facts): Problem[] {
  const { kind, object, live } = intent.subject;
  const refuse = (message: string, hint: string): Problem[] => [{ severity: 'error', message, hint }];
  const claims = live ? others.claimsOn(kind, live) : [];
  if (intent.action === 'delete' && intent.reason === 'owned') {
    const [claim] = environment === undefined ? claims : [];
    if (claim) {
      return refuse(
        `${object.address} is declared for the environment ${claim.environment}, and with no environment chosen it would be deleted.`,
        'Choose the environment of this appliance with --env.',
      );
    }
    const file = passedOver.find((each) => mayDeclare(each, object))?.file;
    if (file === undefined) return [];
    return refuse(
      `It would be deleted as undeclared, but ${file} seems to declare it and is not read as a manifest.`,
      'Manifests are .yaml, .yml or .json files under `manifests`, not hidden, with one to a document. To let the object go, delete that file.',
    );
  }
  const ours = 'declared' in intent.subject ? intent.subject.declared : undefined;
  const disagrees = ({ name, spec }: Declared, field: string): boolean =>
    field === 'name' ? name !== ours?.name : !sameJson(spec[field], ours?.spec[field]);
  const rival = claims.find(
    ({ place, declared }) =>
      place === 'here' && (replacedFor(intent)?.some((field) => disagrees(declared, field)) ?? true),
  );
  if (!rival) return [];
  return refuse(
    `This plan would ${intent.action} it, but the environment ${rival.environment} is on the same appliance and declares it.`,
    'Make the two environments agree about it, or leave it out with --target.',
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

/** By the words alone, since the file may be damaged. A name that is built from variables could be any. */
function mayDeclare({ text }: PassedOver, { kind, name }: ObjectName): boolean {
  const has = (word: string): boolean =>
    new RegExp(`(?<![\\w.-])${word.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&')}(?![\\w.-])`, 'i').test(
      text.normalize('NFC'),
    );
  return has(kind) && (has(name) || /\bname["']?\s*:.*\$\{/.test(text));
}
