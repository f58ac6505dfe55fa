import {
  type Alias,
  isAlias,
  isMap,
  isNode,
  isScalar,
  isSeq,
  type Node,
  type Pair,
  visit,
  type YAMLError,
  type YAMLMap,
  type YAMLSeq,
} from 'yaml';
import { LIMITS } from './limits.js';
import { normalText } from './text.js';

/** Leads to a value as it is written: by key in a mapping, and by position in a list. */
export type DataPath = readonly (string | number)[];

/** One step of a path through a document. */
export interface Stop {
  readonly holder: YAMLMap | YAMLSeq;
  /** Undefined for an item of a list. */
  readonly pair: Pair | undefined;
  /** With an alias resolved. */
  readonly node: Node | undefined;
  /** It is reached through an alias or a merge key, or an alias points to it. */
  readonly shared: boolean;
}

export const NESTED_TOO_DEEPLY = `It is nested more than ${LIMITS.nestingDepth} levels deep.`;
export const TOO_MANY_ALIASES = `Its aliases expand to more than ${LIMITS.aliasExpansionNodes} values.`;
/** A message does not quote a longer line than this. */
export const LONGEST_EXCERPT = 400;

const FAULTS: Readonly<Record<string, string>> = {
  DUPLICATE_KEY: 'This key appears twice in one mapping.',
  TAB_AS_INDENT: 'YAML is indented with spaces, and this line has a tab.',
  MULTIPLE_DOCS: 'This file holds one document, and here a second one starts.',
  RESOURCE_EXHAUSTION: NESTED_TOO_DEEPLY,
};

export function describeSyntaxError({ code, message }: YAMLError): string {
  // The parser ends some messages with the offending text, which could be a secret.
  const cause = message.replace(/closing ["']quote/, 'closing quote').replace(/(: | "|\n| \\).*/s, '');
  return FAULTS[code] ?? `This is not valid YAML: ${cause}.`;
}

export function keyText(key: unknown): string {
  return normalText(isScalar(key) ? (key.source ?? String(key.value)) : String(key));
}

export function isMergeKey(key: unknown): boolean {
  return isScalar(key) && key.type === 'PLAIN' && key.source === '<<';
}

/** A document with `forEach` is read once for each of its objects, and need not be searched as often. */
const knownTargets = new WeakMap<Node, ReadonlyMap<Alias, Node>>();

/** What each alias points to. One without an anchor is left out. */
export function aliasTargets(root: Node | null): ReadonlyMap<Alias, Node> {
  const known = root && knownTargets.get(root);
  if (known) return known;
  const anchors = new Map<string, Node>();
  const targets = new Map<Alias, Node>();
  visit(root, {
    Node(_, node) {
      const target = isAlias(node) ? anchors.get(node.source) : undefined;
      if (target && isAlias(node)) targets.set(node, target);
      else if (node.anchor) anchors.set(node.anchor, node);
    },
  });
  if (root) knownTargets.set(root, targets);
  return targets;
}

/** The steps of `path` that the document has. */
export function trailOf(root: Node | null, path: DataPath): Stop[] {
  const targets = aliasTargets(root);
  const aliased = new Set<unknown>(targets.values());
  const resolve = (node: unknown): Node | undefined => {
    if (isAlias(node)) return targets.get(node);
    return isNode(node) ? node : undefined;
  };
  const pairIn = (map: Node | undefined, key: string, seen: Set<unknown>): Pair | undefined => {
    if (!isMap(map) || seen.has(map)) return undefined;
    seen.add(map);
    const merged = map.items.filter((pair) => isMergeKey(pair.key)).map((pair) => resolve(pair.value));
    return merged
      .flatMap((source) => (isSeq(source) ? source.items.map(resolve) : [source]))
      .reduce(
        (found, source) => found ?? pairIn(source, key, seen),
        map.items.find((pair) => !isMergeKey(pair.key) && keyText(pair.key) === key),
      );
  };
  const trail: Stop[] = [];
  let holder = resolve(root);
  for (const step of path) {
    if (!isMap(holder) && !isSeq(holder)) break;
    const pair = pairIn(holder, String(step), new Set());
    const written = isSeq(holder) ? holder.items[Number(step)] : pair?.value;
    if (!pair && written === undefined) break;
    const node = resolve(written);
    trail.push({ holder, pair, node, shared: aliased.has(node) || (!!pair && !holder.items.includes(pair)) });
    holder = node;
  }
  return trail;
}

/** The text that is written at `path`. Empty if a list, a mapping or nothing is there. */
export function textAt(root: Node | null, path: DataPath): string {
  const node = trailOf(root, path)[path.length - 1]?.node;
  return isScalar(node) ? (node.source ?? '') : '';
}

/** Where a value stands in the text, or the nearest thing above it. */
export function offsetOf(root: Node | null, path: DataPath): number {
  const stop = trailOf(root, path).at(-1);
  return startOf(stop ? (stop.pair?.key ?? stop.node) : root);
}

export function startOf(node: unknown): number {
  return (isNode(node) ? node.range?.[0] : undefined) ?? 0;
}

/** For a line with a syntax error: a variable's braces end a list or mapping that is written in one line. */
export function unquotedVariableHint(line: string): string | undefined {
  // Anchored at the first bracket. Otherwise the rest of the line would be searched again from each bracket.
  return /^[^[{]*[[{].*\$\{(var|each)\./.test(line)
    ? 'Between { } or [ ], put a variable in quotes: "${var.name}".'
    : undefined;
}
