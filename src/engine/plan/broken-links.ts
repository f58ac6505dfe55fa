import { valueAt } from '../../core/changes.js';
import type { Diagnostic } from '../../core/errors.js';
import { sameJson } from '../../core/json.js';
import { referencesIn } from '../../core/references.js';
import { nearestHint, quote } from '../../core/text.js';
import type { Kind, Problem } from '../../kinds/kind.js';
import type { Link, Vertex } from '../graph/graph.js';
import { kindNamed } from '../read/identity.js';
import { diagnose, type Survey } from '../read/pairs.js';
import type { Intent, WriteIntent } from './intents.js';
import type { PlanGraph, PlanVertex } from './plan-graph.js';

/** The references that would lead nowhere once the plan has run, or to an object that cannot be used. */
export function brokenReferences(kinds: readonly Kind[], survey: Survey, intents: readonly Intent[]): Diagnostic[] {
  const { directory } = survey;
  const deleted = new Set(
    intents.flatMap(({ action, subject }) => (action === 'delete' ? subject.object.address : [])),
  );
  const problemsOf = ({ action, after, subject: { kind, current } }: WriteIntent): Problem[] =>
    referencesIn(kind.schema, after).flatMap((reference): Problem[] => {
      const { path, ref, soft } = reference;
      // A reference that is broken already, and that this step leaves alone, is no reason to refuse the step.
      if (action === 'update' && sameJson(valueAt(kind.schema, current, path), ref)) return [];
      const entry = directory.resolve(reference);
      if (!entry) return soft ? [] : [directory.explain(reference)];
      const refuse = (message: string, hint: string): Problem[] => [{ severity: 'error', path, message, hint }];
      if (deleted.has(entry.address)) {
        const message = `It references ${entry.address}, which this plan deletes.`;
        return refuse(message, 'Declare that object, or take the reference out.');
      }
      const unusable = kindNamed(kinds, entry.kind).lifecycle?.unusable?.(entry.spec);
      if (!unusable) return [];
      const message = `It cannot use ${entry.address}, because ${unusable}.`;
      return refuse(message, 'Change that object, or take the reference out.');
    });
  return intents.flatMap((intent) =>
    intent.action === 'delete' ? [] : problemsOf(intent).map((problem) => diagnose(intent.subject, problem)),
  );
}

/** Warns if a declared text, such as a blueprint, names an object that will not exist. `listed` has the live ones. */
export function brokenMentions(
  { pairs }: Survey,
  graph: PlanGraph,
  listed: ReadonlyMap<string, readonly Vertex[]>,
): Diagnostic[] {
  if (listed.size === 0) return [];
  const pairOf = new Map(pairs.map((pair) => [pair.declared, pair]));
  const check = (from: PlanVertex, link: Link): Diagnostic[] => {
    const { text, mention } = link;
    const lives = mention && listed.get(mention.kind);
    if (!lives || graph.after.targetsOf(from, link).length > 0) return [];
    const [former] = graph.before.targetsOf(from, link).flatMap(({ intent }) => intent ?? []);
    // The gate refuses that delete.
    if (former?.action === 'delete') return [];
    const what = `${text} names the ${mention.kind} ${quote(mention.name)}`;
    const declared = pairs.flatMap(({ object, goal }) =>
      object.kind === mention.kind && goal !== 'remove' ? object : [],
    );
    const names = [...lives.map(({ object }) => object), ...declared].map(({ name }) => name);
    const [message, hint] = former
      ? [`${what}, which this plan renames.`, `Write ${quote(former.subject.object.name)} there.`]
      : [`${what}, which is neither live nor created by this plan.`, nearestHint(mention.name, names)];
    const subject = (from.declared && pairOf.get(from.declared)) ?? former?.subject;
    return subject ? [diagnose(subject, { severity: 'warning', message, hint, location: mention.location })] : [];
  };
  return graph.manifests.flatMap((from) => from.links.flatMap((link) => check(from, link)));
}
