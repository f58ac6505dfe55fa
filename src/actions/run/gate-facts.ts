import type { Facts } from '../../engine/gate/facts.js';
import { unmatchedProtection } from '../../engine/gate/protection.js';
import { type Intent, isDestructive, isRename } from '../../engine/plan/intents.js';
import { findRenames } from '../../engine/plan/renames.js';
import { OtherEnvironments } from '../../engine/read/environments.js';
import { nameOf, namesOf } from '../../engine/read/identity.js';
import type { Pair, Snapshot } from '../../engine/read/snapshot.js';
import { kinds } from '../../kinds/index.js';
import { findPassedOver } from '../../manifest/load/passed-over.js';
import type { PlanOptions } from '../options.js';
import type { ProjectRun } from './project.js';
import { selectorOf } from './settings.js';

export type GateRun = Pick<ProjectRun, 'reader' | 'settings' | 'objects' | 'doubts' | 'files' | 'others'> &
  Pick<Facts, 'undo'>;

/** Gathers what the delete gate needs, and judges nothing. What is costly is read only if the gate will look at it. */
export async function gateFacts(
  run: GateRun,
  snapshot: Snapshot,
  intents: readonly Intent[],
  options: PlanOptions,
): Promise<Facts> {
  const { reader, settings, objects, doubts } = run;
  const protect = selectorOf(settings.protect, 'protect');
  const swept = snapshot.undeclared.filter(({ owned }) => owned);
  const loaded =
    intents.some((intent) => isDestructive(intent) || isRename(intent)) ||
    unmatchedProtection(snapshot, protect).length > 0
      ? await run.others()
      : [];
  const others = new OtherEnvironments(loaded, snapshot);
  const read = new Set([run, ...loaded].flatMap(({ files }) => [...files]));
  // A protected object comes first, since one that is swept counts as the twin of only one.
  const missing = [...snapshot.pairs, ...missingElsewhere(snapshot, others)]
    .filter(({ kind, live }) => !live && swept.some((extra) => extra.kind === kind))
    .sort((a, b) => Number(protect.matches(b.object)) - Number(protect.matches(a.object)));
  return {
    kinds,
    environment: settings.environment?.name,
    objects,
    protect,
    maxDeletes: options.maxDeletes ?? settings.maxDeletes,
    allowReplace: options.allowReplace ?? false,
    undo: run.undo,
    doubts,
    others,
    passedOver: swept.length > 0 ? findPassedOver(settings.root, read) : [],
    twins: await findRenames(reader, { ...snapshot, pairs: missing, undeclared: swept }),
  };
}

/** What another environment on this appliance declares, and is not live. */
function missingElsewhere({ listings, pairs }: Snapshot, others: OtherEnvironments): Pair[] {
  return [...listings].flatMap(([kind, lives]) => {
    const taken = new Set([
      ...[...lives.keys()].map(({ name }) => name),
      ...pairs.flatMap((pair) => (pair.kind === kind ? pair.object.name : [])),
    ]);
    return others
      .sharing(kind)
      .flatMap(({ objects }) => objects)
      .filter(
        (each) => each.kind === kind.name && !each.absent && !namesOf(kind, each).some(({ name }) => taken.has(name)),
      )
      .map(
        (declared): Pair => ({
          kind,
          object: nameOf(kind, declared),
          declared,
          goal: 'keep',
          live: undefined,
          current: undefined,
          notChecked: undefined,
        }),
      );
  });
}
