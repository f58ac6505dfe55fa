import type { Kind, Problem } from '../../kinds/kind.js';
import { reading } from '../read/observe.js';
import type { Reader } from '../read/reader.js';
import type { Checks, Snapshot } from '../read/snapshot.js';
import { findUsers } from '../read/users.js';
import { type Intent, isDestructive } from './intents.js';

/** Asks the appliance, by reading only, whether the intended changes can work. An unchanged project asks nothing. */
export async function runChecks(
  reader: Reader,
  kinds: readonly Kind[],
  { pairs, directory }: Snapshot,
  intents: readonly Intent[],
): Promise<Checks> {
  const { vra } = reader;
  let provided: Set<string> | undefined;
  const isProvided = (tag: string): boolean => {
    provided ??= new Set(
      pairs.flatMap(({ kind, goal, declared }) =>
        goal === 'remove' ? [] : (directory.tagsOf(kind, declared).provides ?? []),
      ),
    );
    return provided.has(tag);
  };

  const preflight = async (intent: Intent): Promise<Problem[]> => {
    const { kind, live } = intent.subject;
    const removal =
      isDestructive(intent) && live ? ((await kind.preflight?.(vra, { action: 'delete', live })) ?? []) : [];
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
      idOf: (path) => directory.idAt(kind, intent.after, path),
    });
    return [...removal, ...(write ?? [])];
  };

  const leaving = new Set(intents.filter(isDestructive).map(({ subject }) => subject.kind.name));
  const [usersOf, problems] = await Promise.all([
    findUsers(reader, kinds, leaving),
    Promise.all(
      intents.map(async (intent) => {
        const { kind, object } = intent.subject;
        const found = await reading(kind, `check ${object.address}`, preflight(intent));
        return [
          intent.subject,
          found.map((each) => ({ ...each, message: vra.redactor.redact(each.message) })),
        ] as const;
      }),
    ),
  ]);
  return { usersOf, problems: new Map(problems) };
}
