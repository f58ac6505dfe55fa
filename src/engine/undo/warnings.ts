import type { Diagnostic } from '../../core/errors.js';
import { referencesIn } from '../../core/references.js';
import { someOf } from '../../core/text.js';
import type { Kind } from '../../kinds/kind.js';
import { nameOf } from '../read/identity.js';
import type { WayBack } from './inspection.js';
import { type AppliedStep, formerName } from './journal.js';

export interface Finding extends WayBack {
  readonly step: AppliedStep;
  readonly kind: Kind;
}

/** Warns of what an undo cannot put back as it was, and of what it assumes. */
export function warningsAbout(findings: readonly Finding[], hasReferenceIds: boolean): Diagnostic[] {
  const warnings: Diagnostic[] = [];
  const warn = (message: string, hint?: string, address?: string): void =>
    void warnings.push({ severity: 'warning', address, message, hint });
  const written = findings.filter(({ step }) => step.writes.size > 0);
  for (const finding of written) {
    const [address, { step, restore, remove, isPresumed, notOurs }] = [addressOf(finding), finding];
    if (notOurs && step.action === 'delete')
      warn(`Its successor stays, because ${notOurs}.`, 'To get the old object back, undo that run next.', address);
    else if (notOurs) warn(`It stays, because ${notOurs}.`, 'If it is not wanted, delete it in the console.', address);
    if (isPresumed) {
      const message = `The apply never got the answer to its create. This object has the name and the fields that were sent, so the undo assumes that the apply created it.`;
      warn(message, 'If someone else made it, undo the other objects with --target.', address);
    }
    if (step.action === 'create' && restore && !restore.live) {
      const message =
        'The apply overwrote files, but never created this object. The undo creates it to upload the old files.';
      warn(message, 'Delete it afterwards if it is not wanted.', address);
    }
    const isLost =
      step.action === 'delete' || step.action === 'replace'
        ? (restore && restore.live?.id !== step.id) || step.inexpressible
        : restore || remove || step.isFinished;
    if (isLost && !notOurs && step.irreversible?.length)
      warn(`Cannot be undone: ${step.irreversible.join('; ')}.`, undefined, address);
  }
  const list = (some: readonly Finding[]): string => someOf(some.map(addressOf));
  const madeAgain = written.filter(
    ({ step: { action, replaces }, restore }) =>
      restore && (action === 'replace' || replaces || (action !== 'create' && !restore.live)),
  );
  if (madeAgain.length > 0)
    warn(
      `What is created again has a new id, and defaults for any setting that a manifest cannot express: ${list(madeAgain)}.`,
    );
  const byName = madeAgain.filter(({ kind, restore }) => referencesIn(kind.schema, restore?.spec ?? {}).length > 0);
  if (!hasReferenceIds && byName.length > 0) {
    const hint = 'Check that no other object has been given one of those names in the console since.';
    warn(`This record has only the names, and not the ids, of the objects that ${list(byName)} referenced.`, hint);
  }
  return warnings;
}

function addressOf({ step, kind, restore }: Finding): string {
  return restore ? nameOf(kind, { name: formerName(step), spec: restore.spec }).address : step.address;
}
