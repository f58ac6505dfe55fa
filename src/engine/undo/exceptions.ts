import type { Diagnostic } from '../../core/errors.js';
import { referencesIn } from '../../core/references.js';
import { someOf } from '../../core/text.js';
import { nameOf } from '../read/identity.js';
import { formerName } from './history.js';
import type { Case } from './judge.js';

const UNANSWERED = 'The apply never got the answer to its create';

/** What an undo leaves otherwise than it was, and what it takes on trust. */
export function exceptionsOf(cases: readonly Case[]): Diagnostic[] {
  const anew = cases.filter(isMadeAgain).map(addressOf);
  const message = `What is created again has a new id, and defaults for any setting that a manifest cannot express: ${someOf(anew)}.`;
  return [
    ...cases.flatMap((each) =>
      notesOn(each).map((note): Diagnostic => ({ severity: 'warning', address: addressOf(each), ...note })),
    ),
    ...(anew.length > 0 ? [{ severity: 'warning' as const, message }] : []),
  ];
}

/** For a record that does not hold the ids behind its references. */
export function boundByName(cases: readonly Case[]): Diagnostic[] {
  const addresses = cases
    .filter((each) => isMadeAgain(each) && referencesIn(each.kind.schema, each.restore?.spec ?? {}).length > 0)
    .map(addressOf);
  const message = `This record knows only by name what ${someOf(addresses)} referenced.`;
  const hint = 'Check that no other object has been given one of those names in the console since.';
  return addresses.length > 0 ? [{ severity: 'warning', message, hint }] : [];
}

function notesOn(each: Case): Pick<Diagnostic, 'message' | 'hint'>[] {
  const { deed, restore, remove, presumed, unlike, namesake } = each;
  if (deed.writes.size === 0) return [];
  if (namesake)
    return [{ message: 'It stays. The object that the apply created is gone, and this is another of that name.' }];
  if (unlike) {
    const message = `It stays. ${UNANSWERED}, and this object may be someone else's: ${unlike}.`;
    return [{ message, hint: "If it is the apply's, delete it in the console." }];
  }
  const notes: Pick<Diagnostic, 'message' | 'hint'>[] = [];
  if (presumed) {
    const message = `${UNANSWERED}. This object has the name and the fields that were sent, so it counts as the apply's.`;
    notes.push({ message, hint: 'If someone else made it, undo the others with --target.' });
  }
  if (deed.action === 'create' && restore && !restore.live) {
    const message = 'It is created, to carry back what the apply overwrote.';
    notes.push({ message, hint: 'Delete it afterwards if it is not wanted.' });
  }
  const isDeletion = deed.action === 'delete' || deed.action === 'replace';
  const hasHappened = isDeletion
    ? (restore && restore.live?.id !== deed.id) || deed.inexpressible
    : restore || remove || deed.isReadBack;
  if (hasHappened && deed.irreversible?.length)
    notes.push({ message: `Cannot be undone: ${deed.irreversible.join('; ')}.` });
  return notes;
}

function isMadeAgain({ deed: { action, replaces, writes }, restore }: Case): boolean {
  if (!restore || writes.size === 0) return false;
  return action === 'replace' || replaces !== undefined || (action !== 'create' && !restore.live);
}

function addressOf({ deed, kind, restore }: Case): string {
  return restore ? nameOf(kind, { name: formerName(deed), spec: restore.spec }).address : deed.address;
}
