import type { Diagnostic } from '../../core/errors.js';
import { groupBy } from '../../core/json.js';
import type { PlannedStep, StepsOf } from '../../kinds/kind.js';
import { diagnose, type Survey } from '../read/pairs.js';
import { compare } from './compare.js';
import type { Intent } from './intents.js';

export interface KindOrder {
  readonly orders: { readonly first: Intent; readonly second: Intent }[];
  readonly diagnostics: Diagnostic[];
}

/** Asks each kind for the ordering rules that do not follow from references and tags. */
export function askKindsForOrder({ pairs, directory }: Survey, intents: readonly Intent[]): KindOrder {
  const intentsByKind = groupBy(intents, ({ subject }) => subject.kind.name);
  const intentOf = new Map<PlannedStep<unknown>, Intent>();

  const asStep = (intent: Intent, isLeftOut: boolean): PlannedStep => {
    const { kind, object, live, current } = intent.subject;
    const before = live && current && directory.withNames(kind, current);
    const after = intent.action === 'delete' ? undefined : directory.withNames(kind, intent.after);
    const step = { name: object.name, address: object.address, action: intent.action, before, after, isLeftOut };
    if (!isLeftOut) intentOf.set(step, intent);
    return step;
  };
  const running = (kind: string): PlannedStep[] => (intentsByKind.get(kind) ?? []).map((each) => asStep(each, false));
  const leftOut = (kind: string): PlannedStep[] =>
    pairs.flatMap((subject) => {
      const isOutside = subject.live && (subject.goal === 'asLive' || subject.goal === 'dependency');
      const difference = isOutside && subject.kind.name === kind && compare({ ...subject, goal: 'keep' });
      return difference ? asStep({ ...difference, subject, rotate: false }, true) : [];
    });
  const stepsOf = ((kind) => [...running(kind), ...leftOut(kind)]) as StepsOf;

  const result: KindOrder = { orders: [], diagnostics: [] };
  for (const kind of new Set([...intents.map(({ subject }) => subject), ...pairs].map(({ kind }) => kind))) {
    for (const rule of kind.dependencies?.order?.(stepsOf(kind.name), stepsOf) ?? []) {
      if ('problem' in rule) {
        const subject = intentOf.get(rule.step)?.subject;
        if (subject) result.diagnostics.push(diagnose(subject, rule.problem));
      } else {
        const [first, second] = [intentOf.get(rule.first), intentOf.get(rule.second)];
        if (first && second) result.orders.push({ first, second });
      }
    }
  }
  return result;
}
