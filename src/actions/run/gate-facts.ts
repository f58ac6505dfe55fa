import type { Diagnostic } from '../../core/errors.js';
import { groupBy } from '../../core/json.js';
import type { Desired } from '../../core/project.js';
import type { Selector } from '../../core/selector.js';
import type { Draft, Facts } from '../../engine/gate/facts.js';
import { Protection, unmatchedProtection } from '../../engine/gate/protection.js';
import { type Intent, isDestructive, isRename, makesUnusable } from '../../engine/plan/intents.js';
import { destroyedBy } from '../../engine/plan/losses.js';
import { findAllRenames, findRenames, mayBeRenamed } from '../../engine/plan/renames.js';
import { OtherEnvironments } from '../../engine/read/environments.js';
import { kindNamed, nameOf, namesOf } from '../../engine/read/identity.js';
import type { Pair, Survey, Undeclared } from '../../engine/read/pairs.js';
import type { Reader } from '../../engine/read/reader.js';
import { kinds } from '../../kinds/index.js';
import { identityFields, type Kind, type Live } from '../../kinds/kind.js';
import { findPassedOver } from '../../manifest/load/passed-over.js';
import { unlessUnavailable } from '../../vra/errors.js';
import type { PlanOptions } from '../options.js';
import type { ProjectRun } from './project.js';
import { selectorOf } from './settings.js';
import { withoutUnapplied } from './unapplied.js';

export type GateRun = Pick<ProjectRun, 'reader' | 'settings' | 'doubts' | 'files' | 'others'> &
  Pick<Facts, 'objects' | 'undo'>;

/** Gathers what the delete gate needs, and judges nothing. What is costly is read only if the gate will look at it. */
export async function gateFacts(
  run: GateRun,
  { survey, intents, losses }: Pick<Draft, 'survey' | 'intents' | 'losses'>,
  options: PlanOptions,
): Promise<{ facts: Facts; warnings: Diagnostic[] }> {
  const { reader, settings, objects, doubts } = run;
  const protect = selectorOf(settings.protect, 'protect');
  const swept = survey.undeclared.filter(({ owned }) => owned);
  const listings = await withOtherTenants(reader, await listingsForProtect(reader, survey, intents, protect), protect);
  const mayHarm = (intent: Intent): boolean =>
    isDestructive(intent) || isRename(intent) || makesUnusable(intent) || destroyedBy(losses.get(intent)).length > 0;
  const loaded = intents.some(mayHarm) || unmatchedProtection(listings, protect).length > 0 ? await run.others() : [];
  const { environments, warnings } = run.undo
    ? await withoutUnapplied(run, loaded, survey, intents, options)
    : { environments: loaded, warnings: [] };
  const others = new OtherEnvironments(environments, survey);
  const read = new Set([run, ...loaded].flatMap(({ files }) => [...files]));
  let addresses: ReadonlySet<string> | undefined;
  const facts: Facts = {
    kinds,
    environment: settings.environment?.name,
    objects,
    declares({ address }) {
      addresses ??= new Set(
        objects.flatMap((each) => (each.absent ? [] : nameOf(kindNamed(kinds, each.kind), each).address)),
      );
      return addresses.has(address);
    },
    owns: selectorOf(settings.owns, 'owns'),
    protect,
    maxDeletes: options.maxDeletes ?? settings.maxDeletes,
    allowReplace: options.allowReplace ?? false,
    undo: run.undo,
    doubts,
    others,
    passedOver: swept.length > 0 ? findPassedOver(settings.root, read) : [],
    listings,
    twins: new Map(),
    unsought: [],
  };
  return {
    facts: swept.length > 0 ? { ...facts, ...(await findTwins(reader, survey, swept, facts)) } : facts,
    warnings,
  };
}

/** Some kinds are read by name alone. To tell a mistyped entry of `protect` before a delete, they are listed too. */
async function listingsForProtect(
  reader: Reader,
  { listings, pairs }: Survey,
  intents: readonly Intent[],
  protect: Selector,
): Promise<Survey['listings']> {
  const leaving = new Set(intents.filter(isDestructive).map(({ subject }) => subject.kind));
  const unlisted = [...leaving].filter((kind) => !listings.has(kind) && protect.reaches(kind.name));
  const list = async (kind: Kind): Promise<[Kind, Map<Live, Desired | undefined>]> => {
    const rows = (await reader.list(kind).catch(unlessUnavailable)) ?? [];
    const paired = pairs.flatMap((pair) =>
      pair.kind === kind && pair.live ? [[pair.live, pair.declared] as const] : [],
    );
    return [kind, new Map<Live, Desired | undefined>([...rows.map((row) => [row, undefined] as const), ...paired])];
  };
  return new Map([...listings, ...(await Promise.all(unlisted.map(list)))]);
}

/** A listing has only the run's tenant. So what `protect` names in another, as `LocalUser/bob (research)`, is looked up. */
async function withOtherTenants(
  reader: Reader,
  listings: Survey['listings'],
  protect: Selector,
): Promise<Survey['listings']> {
  const all = new Map(listings);
  for (const { kind, entry } of unmatchedProtection(listings, protect)) {
    const [, name, tenant] = /^[^/]*\/(.+) \((\w[\w.-]*)\)$/.exec(String(entry.patterns)) ?? [];
    if (name === undefined || tenant === undefined || !identityFields(kind).includes('tenant')) continue;
    const found = (await reader.named(kind, name, { tenant }).catch(unlessUnavailable)) ?? [];
    all.set(kind, new Map([...found.map((live) => [live, undefined] as const), ...(all.get(kind) ?? [])]));
  }
  return all;
}

async function findTwins(
  reader: Reader,
  survey: Survey,
  swept: readonly Undeclared[],
  facts: Facts,
): Promise<Pick<Facts, 'twins' | 'unsought'>> {
  const protection = new Protection(facts);
  const sweptKinds = new Set(swept.map(({ kind }) => kind));
  const missing = groupBy(
    [...survey.pairs, ...missingElsewhere(survey, facts)].filter(
      (pair) => mayBeRenamed(pair) && sweptKinds.has(pair.kind),
    ),
    ({ kind, declared }) => namesOf(kind, declared).some((name) => protection.covers(name, kind)),
  );
  const { directory } = survey;
  const guarded = await findAllRenames(reader, { directory, pairs: missing.get(true) ?? [], undeclared: swept });
  const taken = new Set(guarded?.values());
  const rest = swept.filter((extra) => !taken.has(extra));
  const hinted = await findRenames(reader, { directory, pairs: missing.get(false) ?? [], undeclared: rest });
  return {
    twins: new Map([...(guarded ?? []), ...hinted]),
    unsought: guarded ? [] : (missing.get(true) ?? []),
  };
}

/** What another environment on this appliance declares, and is not live. */
function missingElsewhere({ listings, pairs }: Survey, { others, environment }: Facts): Pair[] {
  return [...listings].flatMap(([kind, lives]) => {
    const taken = new Set([
      ...[...lives.keys()].map(({ name }) => name),
      ...pairs.flatMap((pair) => (pair.kind === kind ? pair.object.name : [])),
    ]);
    return others
      .heeded(kind, environment)
      .flatMap(({ objects }) => objects)
      .filter(
        (each) => each.kind === kind.name && !each.absent && !namesOf(kind, each).some(({ name }) => taken.has(name)),
      )
      .map((declared): Pair => ({ kind, object: nameOf(kind, declared), declared, goal: 'keep' }));
  });
}
