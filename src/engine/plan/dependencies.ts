import { valueAt } from '../../core/changes.js';
import type { Diagnostic } from '../../core/errors.js';
import { groupBy, type JsonObject, sameJson } from '../../core/json.js';
import { type Reference, referencesIn } from '../../core/references.js';
import { someOf } from '../../core/text.js';
import type { Kind, MentioningText } from '../../kinds/kind.js';
import type { Directory } from '../read/directory.js';
import { kindNamed } from '../read/identity.js';
import { diagnose, type Snapshot } from '../read/snapshot.js';
import { isMentioned } from '../read/users.js';
import type { Checks } from './checks.js';
import { type Intent, isDestructive, makesUnusable, tagsOf, type WriteIntent } from './intents.js';
import { findInterlocks } from './interlocks.js';
import type { DeclaredText } from './mentions.js';

export interface Dependencies {
  of(intent: Intent): ReadonlySet<Intent>;
  /** For a delete or replace: the labels of all that would still use the object. */
  usersLeftBy(intent: Intent): readonly string[];
  /** For `--destroy`: the project's own texts that name the object, and stay on the appliance. */
  orphansOf(intent: Intent): readonly string[];
  /** References that lead nowhere. */
  readonly diagnostics: readonly Diagnostic[];
}

/** Which steps must succeed before which. */
export function findDependencies(
  kinds: readonly Kind[],
  intents: readonly Intent[],
  snapshot: Snapshot,
  { users, texts }: Checks,
): Dependencies {
  const { directory } = snapshot;
  const edges = new Map(intents.map((intent) => [intent, new Set<Intent>()]));
  const diagnostics: Diagnostic[] = [];
  const left = new Map<Intent, { staying: string[]; orphans: string[] }>();
  const bySubject = new Map(intents.map((intent) => [intent.subject, intent]));
  const byAddress = new Map(intents.map((intent) => [intent.subject.object.address, intent]));
  const byLiveId = new Map(intents.map((intent) => [`${intent.subject.kind.name}/${intent.subject.live?.id}`, intent]));
  const link = (later: Intent, earlier: Intent | undefined): void => {
    if (earlier && earlier !== later) edges.get(later)?.add(earlier);
  };

  const followReferences = (intent: WriteIntent): void => {
    const { kind, current } = intent.subject;
    for (const reference of referencesIn(kind.schema, intent.after)) {
      const entry = directory.resolve(reference);
      const target = entry && byAddress.get(entry.address);
      const untouched =
        intent.action === 'update' && sameJson(valueAt(kind.schema, current, reference.path), reference.ref);
      // An id that dangles already, and that this step leaves alone, is no reason to refuse the step.
      if (!entry && !untouched && !reference.soft)
        diagnostics.push(diagnose(intent.subject, directory.explain(reference)));
      const unusable = entry && !untouched && kindNamed(kinds, entry.kind).lifecycle?.unusable?.(entry.spec);
      if (unusable) {
        const message = `It cannot use ${entry.address}, because ${unusable}.`;
        const hint = 'Change that object, or take the reference out.';
        diagnostics.push(diagnose(intent.subject, { severity: 'error', path: reference.path, message, hint }));
      }
      if (target?.action !== 'delete') link(intent, target);
      else if (!untouched) {
        const message = `It references ${entry?.address}, which this plan deletes.`;
        const hint = 'Declare that object, or take the reference out.';
        diagnostics.push(diagnose(intent.subject, { severity: 'error', path: reference.path, message, hint }));
      }
    }
  };

  const followMentions = ({ pair, mentions }: DeclaredText): void => {
    const intent = pair && bySubject.get(pair);
    if (!intent || intent.action === 'delete' || mentions.length === 0) return;
    for (const target of intents) {
      if (target.action === 'delete') continue;
      const { kind, declared } = target.subject;
      if (mentions.some((mention) => isMentioned(mention, kind.name, declared))) link(intent, target);
    }
  };

  const waitForUsers = (intent: Intent): void => {
    const { kind, live } = intent.subject;
    if (!live) return;
    const names = ({ mentions }: MentioningText): boolean =>
      mentions.some((mention) => isMentioned(mention, kind.name, live));
    const naming = texts.filter(names);
    const staying = naming.filter(({ pair }) => pair?.goal !== 'remove').map(({ label }) => label);
    const orphans: string[] = [];
    for (const { label, ...user } of users.of(kind.name, live)) {
      const holder = user.id === undefined ? texts.find((text) => text.label === label && text.pair)?.pair : undefined;
      const step = holder ? bySubject.get(holder) : byLiveId.get(`${user.kind}/${user.id}`);
      const references = step && step.action !== 'delete' ? referencesIn(step.subject.kind.schema, step.after) : [];
      // A step that ignores or skips the text leaves it naming the object.
      const overwritten =
        step && step.action !== 'delete' ? step.subject.kind.dependencies?.mentions?.overwritten(step.changes) : [];
      const stays = holder && !overwritten?.some((text) => text.label === label && names(text));
      // Deleting a package never deletes its content, and no call does.
      if (holder?.goal === 'remove') orphans.push(label);
      else if (
        !step ||
        stays ||
        references.some((each) => each.kind === kind.name && directory.resolve(each)?.id === live.id)
      )
        staying.push(label);
      if (!staying.includes(label)) link(intent, step);
    }
    left.set(intent, { staying: [...new Set(staying)], orphans });
  };

  const waitUntilUnused = (intent: WriteIntent): void => {
    waitForUsers(intent);
    const { staying = [] } = left.get(intent) ?? {};
    if (staying.length === 0) return;
    const message = `${someOf(staying)} still uses it, and cannot once ${intent.subject.kind.lifecycle?.unusable?.(intent.after)}.`;
    diagnostics.push(diagnose(intent.subject, { severity: 'error', message, hint: 'Change or remove those first.' }));
  };

  texts.forEach(followMentions);

  for (const intent of intents) {
    if (intent.action !== 'delete') followReferences(intent);
    if (isDestructive(intent)) waitForUsers(intent);
    if (intent.action === 'delete') continue;
    const { kind, replaces = [] } = intent.subject;
    if (makesUnusable(intent)) waitUntilUnused(intent);
    for (const old of replaces.flatMap((id) => byLiveId.get(`${kind.name}/${id}`) ?? [])) link(old, intent);
  }
  const { writes = [], deletes = [] } = Object.fromEntries(
    groupBy(intents, (intent) => (intent.action === 'delete' ? 'deletes' : 'writes')),
  );
  forEachNeed(directory, writes, link);
  forEachNeed(directory, deletes, (needer, provider) => link(provider, needer));
  forEachWithdrawal(directory, writes, intents.filter(isDestructive), (update, needer) => {
    if (needer.action === 'delete') return link(update, needer);
    // A replace also creates, so it cannot go first.
    const message = `${update.subject.object.address} is changed first, and may take away what deleting the old one needs.`;
    const hint = 'Add what is new in this run, and take the rest away in the next.';
    diagnostics.push(diagnose(needer.subject, { severity: 'warning', message, hint }));
  });
  const interlocks = findInterlocks(snapshot, intents);
  for (const { first, second } of interlocks.orders.filter((each) => mayOvertake(directory, each.first, each.second))) {
    // What the other waits for is what brings its object into being.
    if (edges.get(first)?.delete(second) && second.action === 'create')
      for (const earlier of edges.get(second) ?? []) link(first, earlier);
  }
  for (const { first, second } of interlocks.orders) link(second, first);
  return {
    of: (intent) => edges.get(intent) ?? new Set(),
    usersLeftBy: (intent) => left.get(intent)?.staying ?? [],
    orphansOf: (intent) => left.get(intent)?.orphans ?? [],
    diagnostics: [...diagnostics, ...interlocks.diagnostics],
  };
}

/** A reference need not decide the order where its target is there all along: attached or not, or referenced already. */
function mayOvertake(directory: Directory, first: Intent, second: Intent): boolean {
  if ([first, second].some(({ subject }) => subject.kind.lifecycle?.onlyAttached)) return true;
  const { kind, current = {} } = first.subject;
  const isSecond = (reference: Reference): boolean =>
    directory.resolve(reference)?.address === second.subject.object.address;
  return second.action === 'update' && referencesIn(kind.schema, current).some(isSecond);
}

function forEachNeed(
  directory: Directory,
  intents: readonly Intent[],
  visit: (needer: Intent, provider: Intent) => void,
): void {
  const tagged = intents.map((intent) => ({ intent, tags: tagsOf(directory, intent) }));
  const offers = tagged.flatMap(({ intent, tags }) => (tags.provides ?? []).map((tag) => ({ tag, intent })));
  const providers = groupBy(offers, (offer) => offer.tag);
  for (const { intent, tags } of tagged) {
    for (const provider of (tags.needs ?? []).flatMap((tag) => providers.get(tag) ?? []))
      visit(intent, provider.intent);
  }
}

function forEachWithdrawal(
  directory: Directory,
  writes: readonly Intent[],
  leaving: readonly Intent[],
  visit: (update: Intent, needer: Intent) => void,
): void {
  for (const update of writes) {
    const { kind, current } = update.subject;
    if (update.action !== 'update' || !current) continue;
    const named = (spec: JsonObject): JsonObject => directory.withNames(kind, spec);
    for (const tag of kind.dependencies?.withdraws?.(named(current), named(update.after)) ?? []) {
      for (const needer of leaving) if (tagsOf(directory, needer).needs?.includes(tag)) visit(update, needer);
    }
  }
}
