import { referableKinds } from '../../core/references.js';
import { someOf } from '../../core/text.js';
import type { Kind, Live, Problem } from '../../kinds/kind.js';
import { isUnavailable } from '../../vra/errors.js';
import { nameOf } from '../read/identity.js';
import { reading } from '../read/observe.js';
import type { Reader } from '../read/reader.js';
import { Graph, type Vertex } from './graph.js';
import { objectVertex, textVertex } from './vertices.js';

/** The live objects of one kind, or its live texts, read to find out what they use. */
export interface LivePart {
  readonly vertices: readonly Vertex[];
  /** Built on the first call. */
  graph(): Graph;
  /** The kinds that these vertices can use. */
  readonly usedKinds: readonly string[];
  /** What could not be read. Each becomes a warning on every delete of an object of `usedKinds`. */
  readonly gaps: readonly Problem[];
}

const LOOK_FIRST = 'Look in the console first.';

/**
 * Reads, in any tenant, every kind that can reference one of the `used` kinds, and every kind that `mayUse` one of the
 * `supplying` kinds. For example, it reads the reservations and the blueprints before a policy is deleted.
 */
export function readUsers(
  reader: Reader,
  kinds: readonly Kind[],
  used: ReadonlySet<string>,
  supplying: ReadonlySet<string> = used,
): Promise<LivePart[]> {
  const reads = kinds.flatMap((kind) => {
    const { mayUse = [], liveTexts } = kind.dependencies ?? {};
    const referenced = referableKinds(kind.schema);
    const usedByReference = referenced.filter((name) => used.has(name));
    if (usedByReference.length === 0 && !mayUse.some((name) => supplying.has(name))) return [];
    const usedKinds = [...referenced, ...mayUse];
    return (liveTexts ? readTexts(reader, kind) : readObjects(reader, kind)).then(
      (found): LivePart => ({ ...found, usedKinds }),
      (error: unknown): LivePart => {
        // Upgrading vraform must not require a new role, so a user who may not read this kind gets only a warning.
        if (!isUnavailable(error) || !usedByReference.every((name) => mayUse.includes(name))) throw error;
        return { ...indexed([], [unlistable(kind)]), usedKinds };
      },
    );
  });
  return Promise.all(reads);
}

type Read = Omit<LivePart, 'usedKinds'>;

function indexed(vertices: readonly Vertex[], gaps: readonly Problem[]): Read {
  let graph: Graph | undefined;
  return { vertices, gaps, graph: () => (graph ??= new Graph(vertices)) };
}

function readObjects(reader: Reader, kind: Kind): Promise<Read> {
  const complete = (row: Live): Promise<Live | undefined> =>
    reader.complete(kind, row).catch(async (error: unknown) => {
      // What has vanished since the listing uses nothing.
      if (await reader.read(kind, row.id, 'compare')) throw error;
      return undefined;
    });
  return reader.shared(`vertices/${kind.name}`, async () => {
    const lives = (await Promise.all((await reader.list(kind)).map(complete))).filter((live) => live !== undefined);
    const unread = lives.flatMap((live) =>
      live.unreadable ? { label: nameOf(kind, live).address, why: live.unreadable } : [],
    );
    return indexed(
      lives.map((live) => objectVertex(kind, live, reader.vra.tenant)),
      notKnown(unread, 'uses'),
    );
  });
}

function readTexts(reader: Reader, kind: Kind): Promise<Read> {
  return reader.shared(`texts/${kind.name}`, async () => {
    const read = Promise.resolve(kind.dependencies?.liveTexts?.(reader.vra));
    const texts = (await reading(kind, 'read the live content', read)) ?? [];
    const unread = texts.flatMap(({ label, unread: why }) => (why ? { label, why } : []));
    return indexed(
      texts.map((text) => textVertex(kind, text, reader.vra.tenant)),
      notKnown(unread, 'names'),
    );
  });
}

function notKnown(unread: readonly { label: string; why: string }[], verb: string): Problem[] {
  const [first] = unread;
  if (!first) return [];
  const message = `It is not known whether ${someOf(unread.map(({ label }) => label))} ${verb} it: ${first.why}.`;
  return [{ severity: 'warning', message, hint: LOOK_FIRST }];
}

function unlistable({ name, api }: Kind): Problem {
  return {
    severity: 'warning',
    message: `This user may not read ${name} objects, or the appliance does not list them, so it is not known whether one of them uses it.`,
    hint: `Look in the console first, or plan with the ${api.role} role.`,
  };
}
