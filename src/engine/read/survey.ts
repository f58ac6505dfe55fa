import type { Diagnostic } from '../../core/errors.js';
import { groupBy } from '../../core/json.js';
import type { Desired } from '../../core/project.js';
import { quote } from '../../core/text.js';
import { type Kind, type Live, sameIdentity } from '../../kinds/kind.js';
import { RequestError, SpoiltListing, unlessUnavailable } from '../../vra/errors.js';
import { assignGoals, orderedOutside, type Scope } from './goals.js';
import { ambiguity, kindNamed, matcher, nameOf } from './identity.js';
import { asReplaced, diagnose, type Goal, type Pair, type Survey, type Undeclared } from './pairs.js';
import type { Reader } from './reader.js';
import { listForNames, readDirectory, referencedKinds } from './references.js';

type KindSurvey = Pick<Survey, 'listings' | 'pairs' | 'undeclared' | 'diagnostics'>;

/** If a kind cannot be listed, each of its manifests is paired with a placeholder of this id, so nothing is created. */
const NO_ID = '';

/** Reads what the project declares, owns and references, and nothing else. It changes nothing. */
export async function takeSurvey(
  reader: Reader,
  kinds: readonly Kind[],
  objects: readonly Desired[],
  scope: Scope,
): Promise<Survey> {
  const goals = assignGoals(kinds, objects, scope, reader.vra.tenant);
  const unchecked: Diagnostic[] = [];
  for (const [kind, outside] of scope.mayWrite ? orderedOutside(kinds, objects, goals) : []) {
    // A business group manager may write entitlements without the right to list the catalog.
    const message = 'This user may not list them, so the run was not checked against changes that --target leaves out.';
    if (await reader.list(kind).catch(unlessUnavailable)) for (const each of outside) goals.set(each, 'asLive');
    else unchecked.push({ severity: 'warning', address: `${kind.name}/*`, message });
  }
  const declaredByKind = groupBy(objects, (declared) => declared.kind);
  const renamed = objects.filter(({ previousNames }) => previousNames.length > 0);
  const used = new Set([...goals.keys()].map((declared) => declared.kind));
  const managed = kinds.filter((kind) => used.has(kind.name) || sweeps(kind, scope));
  const referenced = new Set(
    [...goals].flatMap(([{ kind, spec }, goal]) =>
      goal === 'remove' || goal === 'asLive' ? [] : referencedKinds(kinds, kindNamed(kinds, kind), spec),
    ),
  );
  const [surveys] = await Promise.all([
    Promise.all(
      managed.map((kind) => {
        const declared = declaredByKind.get(kind.name) ?? [];
        return surveyKind(reader, kind, declared, renamed, goals, scope).catch((error) =>
          leftOut(kind, declared, goals, error),
        );
      }),
    ),
    Promise.all([...referenced].map((kind) => reader.referable(kind))),
  ]);
  const pairs = surveys.flatMap((each) => each.pairs);
  const undeclared = surveys.flatMap((each) => each.undeclared);

  for (const { kind, live } of [...pairs, ...undeclared.filter((extra) => extra.owned)]) {
    for (const target of live ? referencedKinds(kinds, kind, live.spec) : []) referenced.add(target);
  }
  const directory = await readDirectory(referenced, (kind) => listForNames(reader, kind));
  for (const { kind, object, declared, goal, live, replaced } of pairs) {
    if (!referenced.has(kind) || (goal === 'remove' && !live) || live?.id === NO_ID) continue;
    const { name, spec } = goal === 'remove' && live ? live : declared;
    directory.add({ ...object, name, spec, id: live?.id, replaced });
  }
  return {
    url: reader.vra.url,
    tenant: reader.vra.tenant,
    pairs: pairs.map((pair) => {
      const wanted = pair.goal === 'remove' ? undefined : pair.declared.spec;
      return { ...pair, current: pair.current && directory.withNames(pair.kind, pair.current, wanted) };
    }),
    undeclared: undeclared.map((extra) => ({ ...extra, current: directory.withNames(extra.kind, extra.current) })),
    listings: new Map(surveys.flatMap((each) => [...each.listings])),
    directory,
    diagnostics: [...unchecked, ...surveys.flatMap((each) => each.diagnostics)],
  };
}

/** Whether `owns` may delete objects of the kind, so that the run must see all of them, declared or not. */
function sweeps({ name, lifecycle }: Kind, { destroy, owns, targets }: Scope): boolean {
  return !destroy && !lifecycle?.deletedOnlyWhenAbsent && owns.reaches(name) && (targets?.reaches(name) ?? true);
}

async function surveyKind(
  reader: Reader,
  kind: Kind,
  objects: readonly Desired[],
  renamed: readonly Desired[],
  goals: ReadonlyMap<Desired, Goal>,
  scope: Scope,
): Promise<KindSurvey> {
  const isSwept = sweeps(kind, scope);
  const inScope = objects.filter((each) => goals.has(each));
  const lives = await reader.candidates(kind, inScope, isSwept);
  const match = matcher(kind, lives, renamed);
  const manifests = new Map<Live, Desired>();
  const diagnostics: Diagnostic[] = [];
  const pairs: Promise<Pair>[] = [];
  for (const declared of objects) {
    const { candidates, superseded, replaced } = match(declared);
    const [live] = candidates;
    const rival = live && manifests.get(live);
    for (const candidate of [...candidates, ...replaced]) manifests.set(candidate, declared);
    const goal = goals.get(declared);
    if (!goal || (goal === 'asLive' && !live)) continue;
    const subject = { object: nameOf(kind, declared), declared };
    if (candidates.length > 1) {
      diagnostics.push(diagnose(subject, { severity: 'error', ...ambiguity(candidates) }));
    } else if (rival) {
      const place = rival.locate?.();
      const other = place ? `The manifest at ${place.file}:${place.line}` : nameOf(kind, rival).address;
      const message = `${other} declares the same live object.`;
      diagnostics.push(diagnose(subject, { severity: 'error', message, hint: 'Keep one of the two.' }));
    } else {
      pairs.push(readPair(reader, { kind, goal, ...subject, superseded }, live));
      for (const old of goal === 'dependency' ? [] : replaced)
        pairs.push(readPair(reader, { kind, declared, ...asReplaced(subject, old) }, old));
    }
    for (const old of superseded) {
      const message = `Both this name and the previous name ${quote(old.name)} are live, so nothing is renamed.`;
      const hint = `${quote(old.name)} counts as undeclared.`;
      diagnostics.push(diagnose(subject, { severity: 'warning', message, hint }));
    }
  }

  const ours = lives.filter((live) => !live.foreign);
  const reads = ours
    .filter((live) => !live.implied && !manifests.has(live) && (scope.targets?.matches(nameOf(kind, live)) ?? true))
    .map(async (row): Promise<Undeclared> => {
      const isCovered = isSwept && !row.someoneElses && scope.owns.matches(nameOf(kind, row));
      const claim = isCovered ? (await scope.otherEnvironments?.())?.nearestClaimOn(kind, row) : undefined;
      const owned = isCovered && !claim;
      const live = owned ? await reader.complete(kind, row) : row;
      return { kind, object: nameOf(kind, live), live, current: live.spec, owned, claim };
    });
  const [readPairs, undeclared] = await Promise.all([Promise.all(pairs), Promise.all(reads)]);
  const isListedWhole = isSwept || !kind.api.find;
  return {
    listings: new Map(isListedWhole ? [[kind, new Map(ours.map((live) => [live, manifests.get(live)]))]] : []),
    pairs: readPairs,
    undeclared,
    diagnostics: [...diagnostics, ...ownedTwins(undeclared), ...readPairs.flatMap(findingsOn)],
  };
}

/** Without a listing, nothing is known to be there or to be missing. So nothing of the kind is created or deleted. */
function leftOut(
  kind: Kind,
  objects: readonly Desired[],
  goals: ReadonlyMap<Desired, Goal>,
  error: unknown,
): KindSurvey {
  if (!(error instanceof RequestError) || !(error.original instanceof SpoiltListing)) throw error;
  const unreadable = `the appliance cannot list ${kind.name} objects`;
  const pairs = objects.flatMap((declared): Pair[] => {
    const goal = goals.get(declared);
    if (!goal || goal === 'remove') return [];
    const live = { id: NO_ID, name: declared.name, spec: {}, raw: undefined, unreadable, inexpressible: unreadable };
    const notChecked = `all of it, because ${unreadable}`;
    return [{ kind, object: nameOf(kind, declared), declared, goal, live, current: live.spec, notChecked }];
  });
  const message = `Objects of this kind are left out, so none is created, changed or deleted. ${error.message}`;
  const warning: Diagnostic = { severity: 'warning', address: `${kind.name}/*`, message, hint: error.hint };
  return { listings: new Map(), pairs, undeclared: [], diagnostics: [warning] };
}

async function readPair(
  reader: Reader,
  pair: Pick<Pair, 'kind' | 'object' | 'declared' | 'goal' | 'superseded'>,
  row: Live | undefined,
): Promise<Pair> {
  const live = row && (await reader.complete(pair.kind, row));
  if (pair.goal !== 'remove') return { ...pair, live, ...(await reader.view(pair.kind, pair.declared, live)) };
  return live?.implied ? pair : { ...pair, live, current: live?.spec };
}

function findingsOn(pair: Pair): Diagnostic[] {
  const { inexpressible, unreadable } = pair.live ?? {};
  if (pair.goal === 'remove') return [];
  if (unreadable) {
    const hint = 'It is left as it is, whatever its manifest says.';
    return [diagnose(pair, { severity: 'warning', message: `It was left out, because ${unreadable}.`, hint })];
  }
  if (inexpressible) {
    const message = `The live object cannot be compared, because ${inexpressible}.`;
    return [diagnose(pair, { severity: 'error', message, hint: 'Correct it in the console, or stop declaring it.' })];
  }
  return (pair.warnings ?? []).map((warning) => diagnose(pair, { ...warning, severity: 'warning' }));
}

function ownedTwins(undeclared: readonly Undeclared[]): Diagnostic[] {
  const owned = undeclared.filter((extra) => extra.owned);
  return [...groupBy(owned, (extra) => extra.live.name).values()].flatMap((namesakes) =>
    namesakes.flatMap((extra) => {
      const twins = namesakes.filter((other) => sameIdentity(extra.kind, extra.live.spec, other.live.spec));
      if (twins.length < 2 || twins[0] !== extra) return [];
      return [diagnose(extra, { severity: 'error', ...ambiguity(twins.map((twin) => twin.live)) })];
    }),
  );
}
