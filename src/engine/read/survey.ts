import { type Diagnostic, VraformError } from '../../core/errors.js';
import { groupBy } from '../../core/json.js';
import type { Declared } from '../../core/project.js';
import { quote } from '../../core/text.js';
import { type Kind, type Live, sameIdentity } from '../../kinds/kind.js';
import { isErrorAnswer, RequestError } from '../../vra/errors.js';
import { Directory } from './directory.js';
import { assignGoals, type Scope } from './goals.js';
import { ambiguity, kindNamed, matcher, nameOf, replacedIds } from './identity.js';
import type { Reader } from './reader.js';
import { listForNames, referencedKinds } from './references.js';
import { asReplaced, diagnose, type Goal, type Pair, type Snapshot, type Undeclared } from './snapshot.js';

export interface SurveyScope extends Scope {
  /** Kinds whose undeclared objects are read in full although the project may not use them: for `import`. */
  readonly adopt?: readonly Kind[];
}

interface KindSurvey {
  readonly listing: Snapshot['listings'];
  readonly pairs: readonly Pair[];
  readonly undeclared: readonly Undeclared[];
  readonly diagnostics: readonly Diagnostic[];
}

/** That of the stand-in for an object whose kind is left out. */
const NO_ID = '';

/** Reads what the project declares, owns and references, and nothing else. It changes nothing. */
export async function survey(
  reader: Reader,
  kinds: readonly Kind[],
  objects: readonly Declared[],
  scope: SurveyScope,
): Promise<Snapshot> {
  const goals = assignGoals(kinds, objects, scope, reader.vra.tenant);
  const declaredByKind = groupBy(objects, (declared) => declared.kind);
  const renamed = objects.filter(({ previousNames }) => previousNames.length > 0);
  const used = new Set([...goals.keys()].map((declared) => declared.kind));
  const managed = kinds.filter((kind) => used.has(kind.name) || sweeps(kind, scope));
  const referenced = new Set(
    [...goals].flatMap(([{ kind, spec }, goal]) =>
      goal === 'remove' || goal === 'bystander' ? [] : referencedKinds(kinds, kindNamed(kinds, kind), spec),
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
    Promise.all(scope.adopt ? [] : [...referenced].map((kind) => reader.referable(kind))),
  ]);
  const pairs = surveys.flatMap((each) => each.pairs);
  const undeclared = surveys.flatMap((each) => each.undeclared);

  const inFocus = [...pairs, ...undeclared.filter((extra) => extra.owned || scope.adopt)];
  for (const { kind, live } of inFocus) {
    for (const target of live ? referencedKinds(kinds, kind, live.spec) : []) referenced.add(target);
  }
  const directory = await buildDirectory(reader, referenced, pairs, scope);
  return {
    url: reader.vra.url,
    tenant: reader.vra.tenant,
    pairs: pairs.map((pair) => {
      const wanted = pair.goal === 'remove' ? undefined : pair.declared.spec;
      return { ...pair, current: pair.current && directory.withNames(pair.kind, pair.current, wanted) };
    }),
    undeclared: undeclared.map((extra) => ({ ...extra, current: directory.withNames(extra.kind, extra.current) })),
    listings: new Map(surveys.flatMap((each) => [...each.listing])),
    directory,
    diagnostics: surveys.flatMap((each) => each.diagnostics),
  };
}

/** Whether the run must see all of a kind's live objects, declared or not. */
function sweeps(kind: Kind, scope: SurveyScope): boolean {
  const mayOwn = !scope.destroy && !kind.lifecycle?.deletedOnlyWhenAbsent && scope.owns.reaches(kind.name);
  return (mayOwn && (scope.targets?.reaches(kind.name) ?? true)) || (scope.adopt?.includes(kind) ?? false);
}

async function surveyKind(
  reader: Reader,
  kind: Kind,
  objects: readonly Declared[],
  renamed: readonly Declared[],
  goals: ReadonlyMap<Declared, Goal>,
  scope: SurveyScope,
): Promise<KindSurvey> {
  const lives = await readLives(
    reader,
    kind,
    objects.filter((each) => goals.has(each)),
    scope,
  );
  const match = matcher(kind, lives, renamed);
  const manifests = new Map<Live, Declared>();
  const diagnostics: Diagnostic[] = [];
  const pairs: Promise<Pair>[] = [];
  for (const declared of objects) {
    const { candidates, superseded, replaced } = match(declared);
    const [live] = candidates;
    const rival = live && manifests.get(live);
    for (const candidate of [...candidates, ...replaced]) manifests.set(candidate, declared);
    const goal = goals.get(declared);
    if (!goal || (goal === 'bystander' && !live)) continue;
    const subject = { object: nameOf(kind, declared), declared };
    if (candidates.length > 1) {
      diagnostics.push(diagnose(subject, { severity: 'error', ...ambiguity(candidates) }));
    } else if (rival) {
      const { file, line } = rival.locate();
      const message = `The manifest at ${file}:${line} declares the same live object.`;
      diagnostics.push(diagnose(subject, { severity: 'error', message, hint: 'Keep one of the two.' }));
    } else if (scope.adopt) {
      // An import needs only to know which objects are declared, so nothing about those can stop it.
      pairs.push(Promise.resolve({ kind, goal, ...subject, live, current: undefined, notChecked: undefined }));
    } else {
      pairs.push(readPair(reader, { kind, goal, ...subject, superseded }, live));
      for (const old of goal === 'dependency' ? [] : replaced)
        pairs.push(readPair(reader, { kind, declared, ...asReplaced(subject, old) }, old));
    }
    for (const old of superseded) {
      const message = `Both this name and the previous name ${quote(old.name)} are live, so nothing is renamed.`;
      diagnostics.push(diagnose(subject, { severity: 'warning', message, hint: 'The old one counts as undeclared.' }));
    }
  }

  const unclaimed = lives.filter(
    (live) =>
      !live.foreign && !live.implied && !manifests.has(live) && (scope.targets?.matches(nameOf(kind, live)) ?? true),
  );
  const reads = unclaimed.map(async (row): Promise<Undeclared> => {
    const mayGo = !scope.destroy && !kind.lifecycle?.deletedOnlyWhenAbsent && !row.someoneElses;
    const isCovered = mayGo && scope.owns.matches(nameOf(kind, row));
    const others = isCovered || scope.adopt ? await scope.otherEnvironments?.() : undefined;
    const claims = others?.claimsOn(kind, row) ?? [];
    const claim = claims.find(({ place }) => place === 'here') ?? claims.find(({ place }) => place === 'maybe');
    const owned = isCovered && !claim;
    let live = row;
    if (scope.adopt?.includes(kind)) live = await reader.complete(kind, row).catch((error) => asUnreadable(row, error));
    else if (owned && !scope.adopt) live = await reader.complete(kind, row);
    return { kind, object: nameOf(kind, live), live, current: live.spec, owned, claim };
  });
  const [readPairs, readUndeclared] = await Promise.all([Promise.all(pairs), Promise.all(reads)]);
  diagnostics.push(...ownedTwins(readUndeclared), ...readPairs.flatMap(findingsOn));
  const ours = lives.filter((live) => !live.foreign).map((live) => [live, manifests.get(live)] as const);
  const listing = new Map(kind.api.find && !sweeps(kind, scope) ? [] : [[kind, new Map(ours)]]);
  return { listing, pairs: readPairs, undeclared: readUndeclared, diagnostics };
}

/** Without a listing, nothing is known to be there or to be missing. So nothing of the kind is created or deleted. */
function leftOut(
  kind: Kind,
  objects: readonly Declared[],
  goals: ReadonlyMap<Declared, Goal>,
  error: unknown,
): KindSurvey {
  if (!(error instanceof RequestError) || !kind.api.spoilsList?.(error)) throw error;
  const unreadable = `the appliance cannot list ${kind.name} objects`;
  const pairs = objects.flatMap((declared): Pair[] => {
    const goal = goals.get(declared);
    if (!goal || goal === 'remove') return [];
    const live = { id: NO_ID, name: declared.name, spec: {}, raw: undefined, unreadable, inexpressible: unreadable };
    const notChecked = `all of it, because ${unreadable}`;
    return [{ kind, object: nameOf(kind, declared), declared, goal, live, current: live.spec, notChecked }];
  });
  const message = `They are left out, so none is created, changed or deleted. ${error.message}`;
  const warning: Diagnostic = { severity: 'warning', address: `${kind.name}/*`, message, hint: error.hint };
  return { listing: new Map(), pairs, undeclared: [], diagnostics: [warning] };
}

async function readLives(
  reader: Reader,
  kind: Kind,
  objects: readonly Declared[],
  scope: SurveyScope,
): Promise<Live[]> {
  if (!kind.api.find) return reader.list(kind);
  const found = objects.flatMap(({ name, previousNames, spec }) =>
    [name, ...previousNames].map((each) => reader.named(kind, each, spec)),
  );
  const lives = await Promise.all([sweeps(kind, scope) ? reader.list(kind) : [], ...found]);
  return [...new Map(lives.flat().map((live) => [live.id, live])).values()];
}

async function readPair(
  reader: Reader,
  pair: Pick<Pair, 'kind' | 'object' | 'declared' | 'goal' | 'superseded'>,
  row: Live | undefined,
): Promise<Pair> {
  const live = row && (await reader.complete(pair.kind, row));
  if (pair.goal === 'remove') {
    const removable = live?.implied ? undefined : live;
    return { ...pair, live: removable, current: removable?.spec, notChecked: undefined };
  }
  return { ...pair, live, ...(await reader.view(pair.kind, pair.declared, live)) };
}

/** For a row whose read failed, or that has gone since it was listed. */
function asUnreadable(row: Live, error: unknown): Live {
  const isTheObjects = error instanceof VraformError && (error.code === 'stale' || isErrorAnswer(error));
  if (!isTheObjects) throw error;
  return { ...row, inexpressible: error.message, unreadable: error.message };
}

function findingsOn(pair: Pair): Diagnostic[] {
  const { inexpressible, unreadable, outage } = pair.live ?? {};
  if (pair.goal === 'remove') return [];
  if (unreadable) {
    const hint = 'It is left as it is, whatever its manifest says.';
    return [diagnose(pair, { severity: 'warning', message: `It was left out, because ${unreadable}.`, hint })];
  }
  if (inexpressible) {
    const message = `The live object cannot be compared, because ${inexpressible}.`;
    return [diagnose(pair, { severity: 'error', message, hint: 'Correct it in the console, or stop declaring it.' })];
  }
  if (!outage) return (pair.warnings ?? []).map((warning) => diagnose(pair, { ...warning, severity: 'warning' }));
  const hint = `To start over, run \`vraform apply --destroy --target ${quote(pair.object.address)}\`, then apply.`;
  return [diagnose(pair, { severity: 'warning', message: `It is out of service: ${outage}.`, hint })];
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

async function buildDirectory(
  reader: Reader,
  kinds: ReadonlySet<Kind>,
  pairs: readonly Pair[],
  { adopt }: SurveyScope,
): Promise<Directory> {
  const directory = new Directory();
  // An import writes ids for the objects of a kind that it cannot list.
  const withoutNames = (error: unknown): Live[] => {
    if (adopt && isErrorAnswer(error)) return [];
    throw error;
  };
  await Promise.all(
    [...kinds].map(async (kind) => {
      const lives = await listForNames(reader, kind).catch(withoutNames);
      const replaced = replacedIds(lives);
      for (const live of lives.filter(({ foreign }) => !foreign)) {
        directory.add({ ...nameOf(kind, live), id: live.id, spec: live.spec, replaced: replaced.has(live.id) });
      }
    }),
  );
  for (const { kind, object, declared, goal, live, replaced } of pairs) {
    const isLeftOut = live?.id === NO_ID;
    if (!kinds.has(kind) || (goal === 'remove' && !live) || isLeftOut) continue;
    const { name, spec } = goal === 'remove' && live ? live : declared;
    directory.add({ ...object, name, spec, id: live?.id, replaced });
  }
  return directory;
}
