import type { Diagnostic } from '../../core/errors.js';
import type { Declared } from '../../core/project.js';
import type { Kind, Problem } from '../../kinds/kind.js';
import { reading } from '../read/observe.js';
import type { Reader } from '../read/reader.js';
import { diagnose, type Snapshot } from '../read/snapshot.js';
import { findUsers, type Users } from '../read/users.js';
import { type Intent, isDestructive, makesUnusable, tagsOf } from './intents.js';
import { checkMentions, type DeclaredText, declaredTexts } from './mentions.js';

/** What more had to be read once it was known which objects change. */
export interface Checks {
  readonly diagnostics: readonly Diagnostic[];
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
  let provided: Set<string> | undefined;
  const isProvided = (tag: string): boolean => {
    provided ??= new Set(
      pairs.flatMap(({ kind, goal, declared }) =>
        goal === 'remove' ? [] : (directory.tagsOf(kind, declared).provides ?? []),
      ),
    );
    return provided.has(tag);
  };

  let changing: Set<string> | undefined;
  const isChanging = (tag: string): boolean => {
    changing ??= new Set(
      intents.flatMap((intent) => (intent.action === 'delete' ? [] : (tagsOf(directory, intent).provides ?? []))),
    );
    return changing.has(tag);
  };

  const preflight = async (intent: Intent): Promise<Problem[]> => {
    const { kind, live } = intent.subject;
    const removal =
      isDestructive(intent) && live
        ? ((await kind.preflight?.(vra, { action: 'delete', live, isChanging })) ?? [])
        : [];
    if (intent.action === 'delete') return removal;
    const { name, attachment, secrets } = intent.subject.declared;
    const write = await kind.preflight?.(vra, {
      action: intent.action === 'update' ? 'update' : 'create',
      name,
      spec: intent.after,
      attachment,
      live: intent.action === 'update' ? live : undefined,
      changes: intent.changes,
      secrets: Object.keys(secrets),
      isProvided,
      isChanging,
      idOf: (path) => directory.idAt(kind, intent.after, path),
    });
    return [...removal, ...(write ?? [])];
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
      const found = await reading(subject.kind, `check ${subject.object.address}`, preflight(intent));
      return found.map((each) => diagnose(subject, { ...each, message: vra.redactor.redact(each.message) }));
    }),
  ]);
  return { users, texts, diagnostics: diagnostics.flat() };
}
