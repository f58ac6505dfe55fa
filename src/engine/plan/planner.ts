import { type Diagnostic, isError, VraformError } from '../../core/errors.js';
import { compareText } from '../../core/json.js';
import type { Note, ObjectName, Plan, Step } from '../../core/plan.js';
import type { Selector } from '../../core/selector.js';
import { count } from '../../core/text.js';
import type { Kind } from '../../kinds/kind.js';
import type { Draft, Facts } from '../gate/facts.js';
import { deleteGate } from '../gate/gate.js';
import { postponeSharedDeletes } from '../gate/postponed.js';
import { orphansOf } from '../gate/uses.js';
import { diagnose, type Pair, type Survey } from '../read/pairs.js';
import { withAccess } from './access.js';
import { brokenMentions, brokenReferences } from './broken-links.js';
import type { Checks } from './checks.js';
import { type Intent, isDestructive } from './intents.js';
import { lossFields, withGraphLosses } from './losses.js';
import { sortByDependencies } from './order.js';
import { countActions, deleteEffect, effectOf, patchBetween } from './patch.js';
import { PlanGraph } from './plan-graph.js';
import { idleRotation, lookalikes } from './slips.js';
import { findOrder } from './step-order.js';

export interface PlanInput {
  readonly survey: Survey;
  readonly intents: readonly Intent[];
  readonly checks: Checks;
  readonly facts: Facts;
  readonly rotate: Selector;
  /** Warnings about the manifests, to be carried in the plan. */
  readonly warnings: readonly Diagnostic[];
}

/** Pure: the same input gives the same plan. Throws, with every reason at once, when the plan must not run. */
export function makePlan({ survey, checks, facts, rotate, warnings, ...input }: PlanInput): Plan {
  const { kinds, environment } = facts;
  const { users, mentioned } = checks;
  const live = [...users.map(({ vertices }) => vertices), ...mentioned.values()].flat();
  const graphOf = (some: readonly Intent[]): PlanGraph => new PlanGraph({ ...facts, survey, live }, some);
  const { intents, graph, warnings: postponed } = postponeSharedDeletes(input.intents, graphOf, facts);
  const order = findOrder(survey, intents, graph);
  const draft = { survey, intents, graph, order, users, losses: withGraphLosses(checks.losses, intents, graph) };
  const { sorted, cycles } = sortByDependencies(inListingOrder(kinds, intents), order.prerequisitesOf);
  const diagnostics = [
    ...warnings,
    ...survey.diagnostics,
    ...brokenReferences(kinds, survey, intents),
    ...order.diagnostics,
    ...brokenMentions(survey, graph, mentioned),
    ...intents.flatMap((intent) => checks.problems.get(intent) ?? []),
    ...cycles.flatMap(cycleError),
    ...deleteGate(draft, facts),
    ...postponed,
    ...idleRotation(survey, rotate),
    ...lookalikes(survey, intents),
  ];
  const errors = diagnostics.filter(isError).length;
  if (errors > 0) {
    throw new VraformError('refused', `No plan was made: ${count(errors, 'error')}. Nothing was changed.`, {
      diagnostics,
    });
  }

  const steps = withAccess(
    kinds,
    sorted.map((intent) => toStep(intent, draft)),
  );
  const changing = new Set(intents.map((intent) => intent.subject));
  const kept = survey.pairs.filter((pair) => pair.goal === 'keep');
  const notChecked = notes(kept, notCheckedOf);
  const pending = notes(kept, (pair) => pair.live?.pending);
  const undeclared = byAddress(survey.undeclared.filter((extra) => !extra.owned).map((extra) => extra.object));
  const plan: Plan = {
    formatVersion: 1,
    url: survey.url,
    tenant: survey.tenant,
    environment,
    summary: {
      ...countActions(steps),
      unchanged: kept.filter((pair) => !changing.has(pair) && !notCheckedOf(pair) && !pair.live?.pending).length,
      notChecked: notChecked.length,
      pending: pending.length,
      undeclared: undeclared.length,
    },
    steps,
    warnings: diagnostics,
    notChecked,
    pending,
    undeclared,
  };
  // Going through JSON gives the caller exactly the plan that saving and opening it would give.
  return JSON.parse(JSON.stringify(plan)) as Plan;
}

export function byAddress<T extends ObjectName>(objects: T[]): T[] {
  return objects.sort((a, b) => compareText(a.address, b.address));
}

function inListingOrder(kinds: readonly Kind[], intents: readonly Intent[]): Intent[] {
  const rank = ({ action, subject }: Intent): number => {
    const position = kinds.indexOf(subject.kind);
    return action === 'delete' ? 2 * kinds.length - position : position;
  };
  return intents.toSorted(
    (a, b) => rank(a) - rank(b) || compareText(a.subject.object.address, b.subject.object.address),
  );
}

function cycleError(cycle: readonly Intent[]): Diagnostic[] {
  const message = `These depend on each other: ${cycle.map(({ subject }) => subject.object.address).join(' -> ')}.`;
  const hint = 'Move what they share into one object, or make the change in two runs.';
  return cycle.slice(0, 1).map(({ subject }) => diagnose(subject, { severity: 'error', message, hint }));
}

function notCheckedOf({ notChecked, live }: Pair): string | undefined {
  return notChecked ?? (live?.outage && `whether it works, because ${live.outage}`);
}

function notes(pairs: readonly Pair[], detailOf: (pair: Pair) => string | undefined): Note[] {
  return byAddress(
    pairs.flatMap((pair) => {
      const detail = detailOf(pair);
      return detail ? [{ ...pair.object, detail }] : [];
    }),
  );
}

function toStep(intent: Intent, { graph, order, losses }: Draft): Step {
  const orphans = isDestructive(intent) ? orphansOf(intent, graph) : [];
  const { subject } = intent;
  const { file, line, column } = ('declared' in subject && subject.declared.locate?.()) || {};
  const common = {
    action: intent.action,
    ...subject.object,
    id: subject.live?.id,
    previousName: subject.live && subject.live.name !== subject.object.name ? subject.live.name : undefined,
    dependsOn: [...order.prerequisitesOf(intent)]
      .map((dependency) => dependency.subject.object.address)
      .sort(compareText),
    modifiedAt: subject.live?.modifiedAt,
    location: file && line && column ? { file, line, column } : undefined,
    before: subject.current,
    ...lossFields(losses.get(intent) ?? []),
    orphans: orphans.length > 0 ? orphans : undefined,
  };
  if (intent.action === 'delete') return { ...common, reason: intent.reason, patch: [], ...deleteEffect(subject.kind) };
  const { secrets, attachment, ignore } = intent.subject.declared;
  const patch = patchBetween(subject.current, intent.after);
  return {
    ...common,
    ...effectOf(subject.kind, { before: subject.current, patch }),
    patch,
    replacedFor: intent.replacedFor ?? intent.subject.replacedFor,
    replaces: intent.subject.replaces,
    ignore: ignore.length > 0 ? ignore : undefined,
    secrets: Object.keys(secrets).length > 0 ? secrets : undefined,
    rotate: intent.rotate || undefined,
    reapply: intent.reapply,
    attachment,
  };
}
