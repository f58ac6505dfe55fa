import type { Diagnostic } from '../../core/errors.js';
import type { Declared } from '../../core/project.js';
import type { Kind, Loss, Problem } from '../../kinds/kind.js';
import { reading } from '../read/observe.js';
import type { Reader } from '../read/reader.js';
import { diagnose, type Snapshot } from '../read/snapshot.js';
import { findUsers, type Users } from '../read/users.js';
import { type Intent, isDestructive, makesUnusable, tagsOf } from './intents.js';
import { findLosses } from './losses.js';
import { checkMentions, type DeclaredText, declaredTexts } from './mentions.js';
import { type Change, preflight } from './preflight.js';

/** What more had to be read once it was known which objects change. */
export interface Checks {
  readonly diagnostics: readonly Diagnostic[];
  readonly losses: ReadonlyMap<Intent, readonly Loss[]>;
  readonly users: Users;
  readonly texts: readonly DeclaredText[];
}

/** Asks the appliance, by reading only, whether the intended changes can work. An unchanged project asks nothing. */
export async function runChecks(
  reader: Reader,
  kinds: readonly Kind[],
  objects: readonly Declared[],
  snapshot: Snapshot,
  intents: readonly Intent[],
): Promise<Checks> {
  const { vra } = reader;
  const { pairs, directory } = snapshot;
  const provided = new Set(
    (intents.length > 0 ? pairs : []).flatMap(({ kind, goal, declared }) =>
      goal === 'remove' ? [] : (directory.tagsOf(kind, declared).provides ?? []),
    ),
  );
  const changing = new Set(
    intents.flatMap((each) => (each.action === 'delete' ? [] : (tagsOf(directory, each).provides ?? []))),
  );

  const losses = new Map<Intent, Loss[]>();
  const check = async (intent: Intent): Promise<Problem[]> => {
    const { kind, object, current: before } = intent.subject;
    const live = intent.action === 'create' ? undefined : intent.subject.live;
    const step: Change =
      intent.action === 'delete' ? { ...object, ...intent } : { ...intent.subject.declared, ...intent };
    losses.set(intent, await findLosses(vra, kind, { ...step, before }, live));
    return preflight(vra, kind, step, live, {
      isProvided: (tag) => provided.has(tag),
      isChanging: (tag) => changing.has(tag),
      idOf: (path) => directory.entryAt(kind, step.after ?? {}, path)?.id,
      specOf: (path) => directory.entryAt(kind, step.after ?? {}, path)?.spec,
    });
  };

  const leaving = new Set(
    intents.filter((each) => isDestructive(each) || makesUnusable(each)).map(({ subject }) => subject.kind.name),
  );
  const texts = declaredTexts(kinds, objects, snapshot);
  const [users, ...diagnostics] = await Promise.all([
    findUsers(reader, kinds, leaving),
    checkMentions(reader, kinds, snapshot, texts),
    ...intents.map(async (intent) => {
      const { subject } = intent;
      const found = await reading(subject.kind, `check ${subject.object.address}`, check(intent));
      return found.map((each) => diagnose(subject, { ...each, message: vra.redactor.redact(each.message) }));
    }),
  ]);
  return { users, texts, losses, diagnostics: diagnostics.flat() };
}
