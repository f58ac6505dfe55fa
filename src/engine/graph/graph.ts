import type { JsonObject } from '../../core/json.js';
import type { ObjectName } from '../../core/plan.js';
import type { Reference } from '../../core/references.js';
import type { Kind, Mention } from '../../kinds/kind.js';

/** One object in the graph, either as it is live or as it is declared. A text, such as a blueprint, is a vertex too. */
export interface Vertex {
  readonly kind: Kind;
  /** For a text, the name and the address are both its label. */
  readonly object: ObjectName;
  /** How messages name it. */
  readonly label: string;
  /** Undefined unless the object is live. */
  readonly id?: string;
  /** It is another tenant's, or otherwise not the project's to touch. */
  readonly foreign?: boolean;
  /** In lower case. */
  readonly tenant: string;
  readonly spec: JsonObject;
  /** Links find this vertex by these keys: one for its name, one for its id, and one for each tag that it provides. */
  readonly keys: readonly string[];
  readonly links: readonly Link[];
}

/** How one vertex depends on others. A mention is a name in a text. `Tags` explains the types from `needs` on. */
export interface Link {
  readonly type: 'reference' | 'mention' | 'needs' | 'uses' | 'names' | 'within' | 'resetBy';
  /** The link leads to each vertex that has one of these keys, and whose spec fits `only`. */
  readonly keys: readonly string[];
  /** For a reference or a mention. */
  readonly targetKind?: string;
  readonly only?: Reference['only'];
  /** For a mention: the label of the text that contains it. */
  readonly text?: string;
  readonly mention?: Mention;
}

export interface Edge<V> {
  readonly from: V;
  readonly link: Link;
}

/** Which objects use, contain and supply which. Both directions are indexed, so no query scans all objects. */
export class Graph<V extends Vertex = Vertex> {
  readonly #vertices = new Map<string, V[]>();
  readonly #edges = new Map<string, Edge<V>[]>();

  constructor(vertices: Iterable<V>) {
    for (const from of vertices) {
      for (const key of from.keys) append(this.#vertices, key, from);
      for (const link of from.links) for (const key of link.keys) append(this.#edges, key, { from, link });
    }
  }

  targetsOf(from: Vertex, link: Link): V[] {
    const found = link.keys.flatMap((key) => this.#vertices.get(key) ?? []);
    return found.filter((target) => leadsTo(from, link, target));
  }

  /**
   * The links that lead to `target`, which need not be in this graph. For example, asking the graph after the plan
   * about a deleted policy gives the reservations that still use it.
   */
  edgesTo(target: Vertex, isWanted: (link: Link) => boolean): Edge<V>[] {
    const found = target.keys.flatMap((key) => this.#edges.get(key) ?? []);
    return found.filter(({ from, link }) => isWanted(link) && leadsTo(from, link, target));
  }
}

/** Whether the link means one particular object, which must therefore not be deleted. */
export function isDirectUse({ type }: Link): boolean {
  return type === 'reference' || type === 'mention' || type === 'names';
}

/** Whether the link goes through a tag. The tag's provider is written first and deleted last. */
export function isNeed({ type }: Link): boolean {
  return type !== 'reference' && type !== 'mention';
}

function leadsTo(from: Vertex, { type, only }: Link, target: Vertex): boolean {
  return (type !== 'uses' || from.tenant === target.tenant) && (only?.fits(target.spec) ?? true);
}

function append<T>(index: Map<string, T[]>, key: string, item: T): void {
  const items = index.get(key);
  if (items) items.push(item);
  else index.set(key, [item]);
}
