import pLimit from 'p-limit';
import { diffSpecs } from '../../core/changes.js';
import { type Diagnostic, VraformError } from '../../core/errors.js';
import type { JsonObject } from '../../core/json.js';
import type { ObjectName } from '../../core/plan.js';
import type { Declared } from '../../core/project.js';
import type { ApplyRecord } from '../../core/record.js';
import { refId } from '../../core/ref.js';
import { mapReferences, referencesIn } from '../../core/references.js';
import type { Selector } from '../../core/selector.js';
import { count, nearestHint, quote } from '../../core/text.js';
import type { Kind, Live } from '../../kinds/kind.js';
import { ApplyContext } from '../apply/context.js';
import { uploadedTags } from '../plan/resets.js';
import { kindNamed, nameOf } from '../read/identity.js';
import type { Reader } from '../read/reader.js';
import { asReplaced, type Pair, type Snapshot } from '../read/snapshot.js';
import { boundByName, exceptionsOf } from './exceptions.js';
import { type Deed, deedsOf, formerName, withLaterIds } from './history.js';
import { type Case, type Circumstances, Judge } from './judge.js';
import { RecordedReferences } from './references.js';

/** A record, turned into what a project would declare to get back to where the apply began. */
export interface Reversal {
  readonly objects: readonly Declared[];
  /** Those of `objects` that only carry overwritten files back, and are deleted once they have. */
  readonly carriers: ReadonlySet<Declared>;
  /** Those of `objects` that the apply deleted, and that are made again from what was read of them. */
  readonly revived: ReadonlySet<Declared>;
  /** The ids that `objects` had before the apply, by address. */
  readonly formerIds: ReadonlyMap<string, string | undefined>;
  /** The given targets, as the addresses that `objects` have. A rename makes those differ from the apply's. */
  readonly targets: Selector | undefined;
  /** What stays otherwise than it was. */
  readonly exceptions: readonly Diagnostic[];
}

export interface ReverseOptions extends Pick<Circumstances, 'halfUndone'> {
  readonly targets: Selector | undefined;
  /** The tenant's other runs since, oldest first. */
  readonly later: readonly ApplyRecord[];
}

/** Reads how each recorded object stands. Throws if one that is to be reversed has changed since. */
export async function reverse(
  reader: Reader,
  kinds: readonly Kind[],
  record: ApplyRecord,
  { targets, later, ...options }: ReverseOptions,
): Promise<Reversal> {
  const references = await RecordedReferences.read(reader, kinds, withLaterIds(record, later), later);
  const all = deedsOf(references.record);
  const isTarget = (deed: Deed): boolean => !targets || namesOf(deed).some(targets.matches);
  checkTargets(all, targets);
  const steps = all.map((deed): Deed => (isSuperseded(deed, all) ? { ...deed, reason: 'replaced' } : deed));
  const context = new ApplyContext(reader, kinds, {
    steps: steps.filter((deed) => (deed.reason ? isBegun(deed, all) : !references.isRenamedSince(deed))),
  });
  const circumstances = { ...options, context, withFormerNames: await formerNames(context, all) };
  const slots = pLimit(reader.vra.parallelism);
  const judged = await Promise.all(
    merged(kinds, all).map((deed) =>
      slots(
        async (): Promise<Case> => ({
          deed,
          kind: context.kindOf(deed),
          ...(await new Judge(deed, circumstances).verdict()),
        }),
      ),
    ),
  );
  const strangerIn = references.strangerFinder(judged.flatMap(({ deed, changed }) => (changed ? deed : [])));
  const cases = judged.map((each) => ({
    ...each,
    changed: each.changed ?? (each.restore && strangerIn(each.kind, each.restore.spec, each.restore.live)),
  }));
  refuseChanged(cases.filter(({ deed, changed }) => changed && isTarget(deed)));

  const left = cases.filter(({ changed, unlike }) => changed ?? unlike);
  const declared = new Map(
    cases.flatMap((each) => (left.includes(each) ? [] : declare(each, left).map((object) => [object, each] as const))),
  );
  const concerned = cases.filter(({ deed }) => isTarget(deed));
  const targeted = new Set(
    [...declared].flatMap(([object, { deed, kind }]) => (isTarget(deed) ? nameOf(kind, object).address : [])),
  );
  const objectsWhere = (test: (each: Case) => unknown): Set<Declared> =>
    new Set([...declared].flatMap(([object, each]) => (test(each) ? [object] : [])));
  return {
    objects: [...declared.keys()],
    targets: targets && { ...targets, matches: ({ address }) => targeted.has(address) },
    carriers: objectsWhere(({ remove, restore }) => remove && restore),
    revived: objectsWhere(({ deed, restore }) => deed.action === 'delete' && !restore?.live),
    formerIds: new Map([...declared].map(([object, { deed, kind }]) => [nameOf(kind, object).address, deed.id])),
    exceptions: [...exceptionsOf(concerned), ...(record.referenceIds ? [] : boundByName(concerned))],
  };
}

/** Gives each carrier its delete, which waits for all writes as any other does. */
export function withCarriersRemoved(snapshot: Snapshot, { carriers }: Reversal): Snapshot {
  const removals = snapshot.pairs.flatMap((pair): Pair[] => {
    const { declared, live, goal } = pair;
    if (!live || goal !== 'keep' || !carriers.has(declared)) return [];
    const absent = { ...declared, absent: true };
    return [{ ...pair, ...asReplaced(pair, live), replaced: false, declared: absent, current: live.spec }];
  });
  return { ...snapshot, pairs: [...snapshot.pairs, ...removals] };
}

function namesOf(deed: Deed): ObjectName[] {
  const { kind, name, address } = deed;
  const former = formerName(deed);
  return [deed, { kind, name: former, address: `${kind}/${former}${address.slice(`${kind}/${name}`.length)}` }];
}

function checkTargets(deeds: readonly Deed[], targets: Selector | undefined): void {
  const idle = targets?.each().find(({ matches }) => !deeds.flatMap(namesOf).some(matches));
  if (!idle) return;
  const pattern = String(idle.patterns);
  const addresses = deeds.map(({ address }) => address);
  throw new VraformError('usage', `--target ${quote(pattern)} matches nothing in the record.`, {
    hint: nearestHint(pattern, addresses),
  });
}

function successorOf({ kind, id = '' }: Deed, deeds: readonly Deed[]): Deed | undefined {
  return deeds.find((each) => each.kind === kind && each.replaces?.includes(id));
}

const isSuperseded = (deed: Deed, deeds: readonly Deed[]): boolean => successorOf(deed, deeds) !== undefined;
const isBegun = (deed: Deed, deeds: readonly Deed[]): boolean => (successorOf(deed, deeds)?.writes.size ?? 0) > 0;

/** One deed for each object that the apply has touched, or that must move along with one. */
function merged(kinds: readonly Kind[], deeds: readonly Deed[]): Deed[] {
  const outgoing = deeds.filter((deed) => isSuperseded(deed, deeds) && isBegun(deed, deeds));
  const deletes = new Map(
    deeds.flatMap((deed) => (deed.action === 'delete' ? [[`${deed.kind}/${deed.id}`, deed]] : [])),
  );
  const updated = new Set(deeds.flatMap(({ action, kind, id }) => (action === 'update' ? `${kind}/${id}` : [])));
  const mustMove = ({ kind, before = {} }: Deed): boolean =>
    referencesIn(kindNamed(kinds, kind).schema, before).some((reference) =>
      outgoing.some((old) => old.kind === reference.kind && old.id === refId(reference.ref)),
    );
  const mayBeReset = resetTest(kinds, deeds);
  return deeds.flatMap((deed): Deed[] => {
    const { action, kind, id, writes, replaces = [] } = deed;
    if (action === 'delete' && (outgoing.includes(deed) || updated.has(`${kind}/${id}`))) return [];
    const old = deletes.get(`${kind}/${action === 'update' ? id : replaces[0]}`);
    // A carrier's two steps.
    if (action === 'update' && old?.writes.size)
      return [{ ...old, address: deed.address, overwritten: deed.overwritten, irreversible: lossesOf(old, deed) }];
    if (old && writes.size > 0 && action === 'create')
      return [{ ...deed, before: old.before, previousName: old.previousName, irreversible: lossesOf(old, deed) }];
    return writes.size > 0 || mayBeReset(deed) || (action === 'update' && mustMove(deed)) ? [deed] : [];
  });
}

function lossesOf(...deeds: Deed[]): string[] {
  return [...new Set(deeds.flatMap(({ irreversible = [] }) => irreversible))];
}

/** Tells whether an upload of the apply may have reset a step's object. The undo's own upload would do so again. */
function resetTest(kinds: readonly Kind[], deeds: readonly Deed[]): (deed: Deed) => boolean {
  const uploaded = new Set(
    deeds.flatMap((deed) => {
      const [kind, { before = {}, after, writes }] = [kindNamed(kinds, deed.kind), deed];
      if (!kind.files || !after || writes.size === 0) return [];
      return uploadedTags(kind, { ...deed, changes: diffSpecs(kind.schema, before, after) });
    }),
  );
  return ({ kind, name, before }) => {
    const tags = uploaded.size > 0 && before ? kindNamed(kinds, kind).dependencies?.tags?.({ name, spec: before }) : {};
    return tags?.resetBy?.some((tag) => uploaded.has(tag)) ?? false;
  };
}

/** A plan's specs name each object as it stands after the plan, and one that is replaced by its id. */
async function formerNames(context: ApplyContext, deeds: readonly Deed[]): Promise<Circumstances['withFormerNames']> {
  const names = new Map<string, string>();
  for (const deed of deeds) {
    if (deed.previousName !== undefined) names.set(`${deed.kind}/${deed.name}`, deed.previousName);
    if (deed.action === 'delete' || deed.action === 'replace')
      names.set(`${deed.kind}/id:${deed.id}`, formerName(deed));
  }
  // An undo that was cut short may have replaced a successor in turn.
  for (const deed of deeds.filter(({ replaces, writes }) => replaces && writes.size > 0)) {
    const former = names.get(`${deed.kind}/${deed.name}`) ?? deed.name;
    for (const { id, name } of await context.reader.list(context.kindOf(deed)))
      if (name === deed.name || name === former) names.set(`${deed.kind}/id:${id}`, former);
  }
  return (kind, spec) => renamed(kind, spec, names);
}

function renamed({ schema }: Kind, spec: JsonObject, names: ReadonlyMap<string, string>): JsonObject {
  return mapReferences(schema, spec, ({ kind, ref }) => {
    return names.get(`${kind}/${typeof ref === 'string' ? ref : `id:${ref.id}`}`) ?? ref;
  });
}

function refuseChanged(cases: readonly Case[]): void {
  if (cases.length === 0) return;
  const diagnostics = cases.map(
    ({ deed: { address }, changed }): Diagnostic => ({
      severity: 'error',
      address,
      message: `Since the apply, ${changed}.`,
    }),
  );
  const message = `No undo was planned: ${count(cases.length, 'object has', 'objects have')} changed since. Nothing was changed.`;
  throw new VraformError('stale', message, {
    diagnostics,
    hint: 'Undo the others with --target, or first take those changes back in the console.',
  });
}

function declare({ deed, kind, restore, remove }: Case, left: readonly Case[]): Declared[] {
  const live: Live | undefined = remove ?? restore?.live;
  // As the apply spelt it, so that `protect` meets the address that it knows.
  const spec = restore?.spec ?? (remove && deed.after);
  if (!spec) return [];
  const name = deed.writes.size > 0 ? formerName(deed) : (live?.name ?? deed.name);
  // What is left out keeps its new name.
  const kept = new Map(left.map((each) => [`${each.deed.kind}/${formerName(each.deed)}`, each.deed.name]));
  return [
    {
      kind: kind.name,
      name,
      previousNames: live && live.name !== name ? [live.name] : [],
      ignore: [],
      absent: !restore,
      spec: restore ? renamed(kind, spec, kept) : spec,
      secrets: restore ? (deed.secrets ?? {}) : {},
      attachment: deed.overwritten?.attachment,
      locate: () => ({ file: '', line: 1, column: 1 }),
      expanded: () => spec,
      source: () => ({ start: 0, end: 0, text: '' }),
    },
  ];
}
