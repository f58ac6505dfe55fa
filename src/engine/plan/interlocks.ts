import type { Diagnostic } from '../../core/errors.js';
import type { JsonObject } from '../../core/json.js';
import { someOf } from '../../core/text.js';
import type { Directory } from '../read/directory.js';
import { diagnose, type Snapshot } from '../read/snapshot.js';
import { compare } from './compare.js';
import type { Intent } from './intents.js';

export interface Interlocks {
  readonly orders: readonly { readonly first: Intent; readonly second: Intent }[];
  readonly diagnostics: readonly Diagnostic[];
}

/** The steps that must run in one order, since a run that is killed between them would else leave a door open. */
export function findInterlocks({ pairs, directory }: Snapshot, intents: readonly Intent[]): Interlocks {
  const orders: Interlocks['orders'][number][] = [];
  const diagnostics: Diagnostic[] = [];
  const refuse = ({ subject }: Intent, message: string, hint: string): number =>
    diagnostics.push(diagnose(subject, { severity: 'error', message, hint }));
  const near = ({ subject }: Intent): Intent[] => {
    const kinds = subject.kind.dependencies?.interlock?.kinds;
    return kinds ? intents.filter((other) => kinds.includes(other.subject.kind.name)) : [];
  };

  for (const own of intents) {
    for (const other of near(own)) {
      const { ownFirst, otherFirst } = exposures(directory, own, other);
      if (ownFirst.length > 0 && otherFirst.length > 0) {
        const message = `Whether it or ${own.subject.object.address} is changed first, in between ${someOf([...new Set([...ownFirst, ...otherFirst])])}.`;
        refuse(other, message, 'Make the change in two runs: add approvals in the first, and drop any in the second.');
      } else if (ownFirst.length > 0) orders.push({ first: other, second: own });
      else if (otherFirst.length > 0) orders.push({ first: own, second: other });
    }
  }

  for (const subject of pairs) {
    const isHeldBack = subject.live && (subject.goal === 'asLive' || subject.goal === 'dependency');
    const difference = isHeldBack && subject.kind.dependencies?.interlock && compare({ ...subject, goal: 'keep' });
    if (!difference) continue;
    const own = { ...difference, subject, rotate: false };
    for (const other of near(own)) {
      const { otherFirst } = exposures(directory, own, other);
      if (otherFirst.length === 0) continue;
      const message = `Without the change to ${subject.object.address}, ${someOf(otherFirst)}.`;
      refuse(other, message, 'Name that in --target too.');
    }
  }
  return { orders, diagnostics };
}

/** What each order allows in between, although neither the start nor the end does. */
function exposures(directory: Directory, own: Intent, other: Intent): Record<'ownFirst' | 'otherFirst', string[]> {
  const states = (intent: Intent): (JsonObject | undefined)[] =>
    [intent.subject.live && intent.subject.current, intent.action === 'delete' ? undefined : intent.after].map(
      (spec) => spec && directory.withNames(intent.subject.kind, spec),
    );
  const [[ownBefore, ownAfter], [before, after]] = [states(own), states(other)];
  const { kind, name } = other.subject.object;
  const allowed = (mine: JsonObject | undefined, spec: JsonObject | undefined): string[] =>
    (mine &&
      spec &&
      own.subject.kind.dependencies?.interlock?.allows(mine, { kind, name, action: other.action, spec })) ??
    [];
  const meant = new Set([...allowed(ownBefore, before), ...allowed(ownAfter, after)]);
  return {
    ownFirst: allowed(ownAfter, before).filter((each) => !meant.has(each)),
    otherFirst: allowed(ownBefore, after).filter((each) => !meant.has(each)),
  };
}
