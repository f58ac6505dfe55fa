import type { Diagnostic } from '../../core/errors.js';
import type { JsonObject } from '../../core/json.js';
import type { Desired } from '../../core/project.js';
import type { Kind, Loss, Problem, Tag, Wanted } from '../../kinds/kind.js';
import { isErrorAnswer } from '../../vra/errors.js';
import type { Vertex } from '../graph/graph.js';
import { type LivePart, readUsers } from '../graph/live.js';
import { objectVertex, textsOf } from '../graph/vertices.js';
import { kindNamed } from '../read/identity.js';
import { reading } from '../read/observe.js';
import { diagnose, type Survey } from '../read/pairs.js';
import type { Reader } from '../read/reader.js';
import { type Intent, isDestructive, makesUnusable } from './intents.js';
import { findLosses } from './losses.js';
import { type Change, preflight } from './preflight.js';

/** The results of the further reads that are made only for the objects that change. */
export interface Checks {
  readonly problems: ReadonlyMap<Intent, readonly Diagnostic[]>;
  readonly losses: ReadonlyMap<Intent, readonly Loss[]>;
  /** The live objects and texts that may use the objects which the plan removes. */
  readonly users: readonly LivePart[];
  /** By kind: the live objects that the project's texts can name. A kind that cannot be listed is missing. */
  readonly mentioned: ReadonlyMap<string, readonly Vertex[]>;
}

/** Asks the appliance, by reading only, whether the intended changes can work. */
export async function runChecks(
  reader: Reader,
  kinds: readonly Kind[],
  objects: readonly Desired[],
  survey: Survey,
  intents: readonly Intent[],
): Promise<Checks> {
  const { vra } = reader;
  const { pairs, directory } = survey;
  const tagsOf = (kind: Kind, object: Wanted<JsonObject>): readonly Tag[] =>
    directory.tagsOf(kind, object).provides ?? [];
  const provided = new Set(
    (intents.length > 0 ? pairs : []).flatMap(({ kind, goal, declared }) =>
      goal === 'remove' ? [] : tagsOf(kind, declared),
    ),
  );
  const changing = new Set(
    intents.flatMap((each) =>
      each.action === 'delete' ? [] : tagsOf(each.subject.kind, { ...each.subject.declared, spec: each.after }),
    ),
  );
  const problems = new Map<Intent, Diagnostic[]>();
  const losses = new Map<Intent, Loss[]>();
  const check = async (intent: Intent): Promise<void> => {
    const { kind, object, current: before } = intent.subject;
    const live = intent.action === 'create' ? undefined : intent.subject.live;
    const step: Change = { ...(intent.action === 'delete' ? object : intent.subject.declared), ...intent, before };
    losses.set(intent, await findLosses(vra, kind, step, live));
    const found = await preflight(vra, kind, step, live, {
      isProvided: (tag) => provided.has(tag),
      isChanging: (tag) => changing.has(tag),
      idOf: (path) => directory.entryAt(kind, step.after ?? {}, path)?.id,
      specOf: (path) => directory.entryAt(kind, step.after ?? {}, path)?.spec,
    });
    const told = (each: Problem): Diagnostic =>
      diagnose(intent.subject, { ...each, message: vra.redactor.redact(each.message) });
    problems.set(intent, found.map(told));
  };
  const kindsOf = (some: readonly Intent[]): Set<string> => new Set(some.map(({ subject }) => subject.kind.name));
  const leaving = intents.filter((each) => isDestructive(each) || makesUnusable(each));
  // A tag is used only within its own tenant, and only the run's tenant can be listed. So other tenants are skipped.
  const supplying = leaving.filter(
    ({ subject: { live } }) => String(live?.spec.tenant ?? vra.tenant).toLowerCase() === vra.tenant.toLowerCase(),
  );
  const [users, mentioned] = await Promise.all([
    readUsers(reader, kinds, kindsOf(leaving), kindsOf(supplying)),
    readMentioned(reader, kinds, objects, survey),
    ...intents.map((each) => reading(each.subject.kind, `check ${each.subject.object.address}`, check(each))),
  ]);
  return { problems, losses, users, mentioned };
}

async function readMentioned(
  reader: Reader,
  kinds: readonly Kind[],
  objects: readonly Desired[],
  { pairs }: Survey,
): Promise<Checks['mentioned']> {
  const goals = new Map(pairs.map(({ declared, goal }) => [declared, goal]));
  const managed = new Set(pairs.flatMap(({ kind, goal }) => (goal === 'remove' ? [] : kind.name)));
  // A text outside --target is checked only against the kinds that the run may rename, since a rename could break it.
  const names = objects.flatMap((declared) => {
    const goal = declared.absent ? 'remove' : goals.get(declared);
    const texts = goal === 'remove' ? [] : textsOf(kindNamed(kinds, declared.kind), declared);
    return texts.flatMap(({ mentions }) => mentions.flatMap(({ kind }) => (goal || managed.has(kind) ? kind : [])));
  });
  const read = async (kind: Kind): Promise<[string, Vertex[]][]> => {
    try {
      const lives = await reader.list(kind);
      // These vertices are only the targets of mentions, so they need no links of their own.
      return [[kind.name, lives.map((live) => ({ ...objectVertex(kind, live, reader.vra.tenant), links: [] }))]];
    } catch (error) {
      if (isErrorAnswer(error)) return [];
      throw error;
    }
  };
  return new Map((await Promise.all([...new Set(names)].map((name) => read(kindNamed(kinds, name))))).flat());
}
