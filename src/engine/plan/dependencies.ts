import { valueAt } from '../../core/changes.js';
import type { Diagnostic } from '../../core/errors.js';
import { groupBy, sameJson } from '../../core/json.js';
import { referencesIn } from '../../core/references.js';
import { someOf } from '../../core/text.js';
import type { Tags } from '../../kinds/kind.js';
import type { Directory } from '../read/directory.js';
import { diagnose } from '../read/snapshot.js';
import type { UsersOf } from '../read/users.js';
import { type Intent, isDestructive, type WriteIntent } from './intents.js';

export interface Dependencies {
  of(intent: Intent): ReadonlySet<Intent>;
  /** References that lead nowhere, and objects that cannot go because they stay in use. */
  readonly diagnostics: readonly Diagnostic[];
}

/** Which steps must succeed before which. */
export function findDependencies(intents: readonly Intent[], directory: Directory, usersOf: UsersOf): Dependencies {
  const edges = new Map(intents.map((intent) => [intent, new Set<Intent>()]));
  const diagnostics: Diagnostic[] = [];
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

  const waitForUsers = (intent: Intent): void => {
    const { kind, live } = intent.subject;
    const staying = usersOf(kind.name, live?.id ?? '').filter((user) => {
      const step = byLiveId.get(`${user.kind}/${user.id}`);
      const references = step && step.action !== 'delete' ? referencesIn(step.subject.kind.schema, step.after) : [];
      const stays =
        !step || references.some((each) => each.kind === kind.name && directory.resolve(each)?.id === live?.id);
      if (!stays) link(intent, step);
      return stays;
    });
    if (staying.length === 0) return;
    const message = `It cannot be ${intent.action}d while ${someOf(staying.map((user) => user.label))} still uses it.`;
    const hint =
      intent.action === 'replace'
        ? 'Declare the new object under another name, move the users to it, and then delete the old one.'
        : 'Change or remove those first, or keep this object declared.';
    diagnostics.push(diagnose(intent.subject, { severity: 'error', message, hint }));
  };

  for (const intent of intents) {
    if (intent.action !== 'delete') followReferences(intent);
    if (isDestructive(intent)) waitForUsers(intent);
  }
  const { writes = [], deletes = [] } = Object.fromEntries(
    groupBy(intents, (intent) => (intent.action === 'delete' ? 'deletes' : 'writes')),
  );
  forEachNeed(directory, writes, link);
  forEachNeed(directory, deletes, (needer, provider) => link(provider, needer));
  return { of: (intent) => edges.get(intent) ?? new Set(), diagnostics };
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
