import { valueAt } from '../../core/changes.js';
import type { Diagnostic } from '../../core/errors.js';
import { groupBy, sameJson } from '../../core/json.js';
import { referencesIn } from '../../core/references.js';
import type { Tags } from '../../kinds/kind.js';
import type { Directory } from '../read/directory.js';
import { diagnose } from '../read/snapshot.js';
import { isMentioned } from '../read/users.js';
import type { Checks } from './checks.js';
import { type Intent, isDestructive, type WriteIntent } from './intents.js';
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
  intents: readonly Intent[],
  directory: Directory,
  { users, texts }: Checks,
): Dependencies {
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
    const naming = texts.filter(({ mentions }) => mentions.some((mention) => isMentioned(mention, kind.name, live)));
    const staying = naming.filter(({ pair }) => pair?.goal !== 'remove').map(({ label }) => label);
    const orphans: string[] = [];
    for (const { label, ...user } of users.of(kind.name, live)) {
      const holder = user.id === undefined ? texts.find((text) => text.label === label && text.pair)?.pair : undefined;
      const step = holder ? bySubject.get(holder) : byLiveId.get(`${user.kind}/${user.id}`);
      const references = step && step.action !== 'delete' ? referencesIn(step.subject.kind.schema, step.after) : [];
      // Deleting a package never deletes its content, and no call does.
      if (holder?.goal === 'remove') orphans.push(label);
      else if (!step || references.some((each) => each.kind === kind.name && directory.resolve(each)?.id === live.id))
        staying.push(label);
      if (!staying.includes(label)) link(intent, step);
    }
    left.set(intent, { staying: [...new Set(staying)], orphans });
  };

  texts.forEach(followMentions);

  for (const intent of intents) {
    if (intent.action !== 'delete') followReferences(intent);
    if (isDestructive(intent)) waitForUsers(intent);
  }
  const { writes = [], deletes = [] } = Object.fromEntries(
    groupBy(intents, (intent) => (intent.action === 'delete' ? 'deletes' : 'writes')),
  );
  forEachNeed(directory, writes, link);
  forEachNeed(directory, deletes, (needer, provider) => link(provider, needer));
  return {
    of: (intent) => edges.get(intent) ?? new Set(),
    usersLeftBy: (intent) => left.get(intent)?.staying ?? [],
    orphansOf: (intent) => left.get(intent)?.orphans ?? [],
    diagnostics,
  };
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

function tagsOf(directory: Directory, intent: Intent): Tags {
  const { kind, object, current = {} } = intent.subject;
  if (intent.action === 'delete') return directory.tagsOf(kind, { name: object.name, spec: current });
  return directory.tagsOf(kind, { ...intent.subject.declared, spec: intent.after });
}
