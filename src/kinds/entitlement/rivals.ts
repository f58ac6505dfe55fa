// Where two entitlements give a user the same item or action, their priority decides which approval applies. These checks warn where
// no manifest settles that.
import { isCovered, type Path } from '../../core/changes.js';
import { groupBy } from '../../core/json.js';
import type { Declared } from '../../core/project.js';
import { type Ref, refId, refName, refText } from '../../core/ref.js';
import { quote } from '../../core/text.js';
import type { VraClient } from '../../vra/client.js';
import { unlessUnavailable } from '../../vra/errors.js';
import type { Labelled } from '../deployment/requests.js';
import { findPrincipal, isGroup } from '../identity/principals.js';
import type { Preflight, Problem } from '../kind.js';
import { touches } from '../wire.js';
import { grantsOf } from './access.js';
import { actionText } from './actions.js';
import { api } from './api.js';
import { actionIn, type Entry, type LiveEntitlement, type Wire } from './codec.js';
import type { Spec } from './schema.js';

const HINT =
  'In the entitlement whose approval should apply, list the other entitlement under priorityOver. Or give the item through only one of them.';

export function checkDeclaredRivals(objects: readonly Declared<Spec>[]): (Problem & { object: Declared<Spec> })[] {
  const grants = objects
    .filter(({ absent, spec }) => !absent && spec.status === 'active')
    .flatMap((object) => grantsOf(object.spec).map((grant) => ({ ...grant, object })));
  return [...groupBy(grants, ({ object, what }) => `${refText(object.spec.businessGroup)}/${what}`).values()].flatMap(
    (same) =>
      same.flatMap(({ object, what, policy }, index) => {
        const rival = same
          .slice(0, index)
          .find(
            (other) =>
              other.policy !== policy && overlap(other.object.spec, object.spec) && !isSettled(other.object, object),
          );
        if (!rival) return [];
        const message = `It and ${quote(rival.object.name)} give ${what} to the same people under different approvals, so their priority decides.`;
        return [{ object, severity: 'warning' as const, message, hint: HINT }];
      }),
  );
}

/** An entry with an approval policy, and how to find the entry by which another entitlement gives the same. */
interface Guarded {
  readonly path: Path;
  entryIn(other: Wire): Entry | undefined;
}

/** Warns when a step adds an approval, but a live entitlement gives the same people the same item without approval. */
export async function checkRivals(vra: VraClient, change: Preflight<Spec, Wire>): Promise<Problem[]> {
  const { spec, live, changes, idOf } = change;
  const reachesOthers = ['status', 'principals', 'allUsers'].some((field) => touches(changes, field));
  const guarded = guardedEntries(change).filter(
    ({ path }) => reachesOthers || changes.some((each) => isCovered(each.path, [path])),
  );
  if (spec.status !== 'active' || guarded.length === 0) return [];
  const active = await vra.cache.read('rival-entitlements', 'any', async () =>
    groupBy(
      (await api.list(vra)).filter((other) => other.spec.status === 'active'),
      (other) => refId(other.spec.businessGroup),
    ),
  );
  const rivals = (active.get(idOf(['businessGroup'])) ?? []).filter(
    (other) => other.id !== live?.id && !spec.priorityOver?.includes(other.name),
  );
  const problems: Problem[] = [];
  for (const { path, entryIn } of guarded) {
    for (const rival of rivals) {
      const entry = entryIn(rival.raw);
      const people = entry && !entry.approvalPolicyId && (await sharedPeople(vra, spec, rival));
      if (!people) continue;
      const message = `As things stand, ${quote(rival.name)} gives ${quote(path[1] ?? '')} to ${people} without approval, and may have priority.`;
      problems.push({ severity: 'warning', message, hint: HINT, path });
    }
  }
  return problems;
}

function guardedEntries({ spec, specOf }: Preflight<Spec, Wire>): Guarded[] {
  const { services = [], catalogItems = [], actions = [] } = spec;
  const hasPolicy = ({ approvalPolicy }: { approvalPolicy?: Ref }): boolean => approvalPolicy !== undefined;
  const is = (ref: Ref | undefined, target: Labelled | undefined): boolean =>
    ref !== undefined && (refId(ref) ? refId(ref) === target?.id : refName(ref) === target?.label);
  const serviceEntry = (other: Wire, service: Ref | undefined): Entry | undefined =>
    other.entitledServices?.find(({ serviceRef }) => is(service, serviceRef));
  const forService = (name: Ref): Guarded => ({
    path: ['services', refText(name)],
    entryIn: (other) => serviceEntry(other, name),
  });
  const forItem = (name: Ref): Guarded => ({
    path: ['catalogItems', refText(name)],
    entryIn: (other) =>
      other.entitledCatalogItems?.find(({ catalogItemRef }) => is(name, catalogItemRef)) ??
      serviceEntry(other, specOf(['catalogItems', refText(name), 'name'])?.service as Ref | undefined),
  });
  const forAction = (text: string): Guarded => ({
    path: ['actions', text],
    entryIn: (other) => other.entitledResourceOperations?.find((entry) => actionText(actionIn(entry)) === text),
  });
  return [
    ...services.filter(hasPolicy).map(({ name }) => forService(name)),
    ...catalogItems.filter(hasPolicy).map(({ name }) => forItem(name)),
    ...actions.filter(hasPolicy).map(actionText).map(forAction),
  ];
}

/** Who may be in both entitlements, in words. Undefined if each names only users, and none is in both. */
async function sharedPeople(vra: VraClient, spec: Spec, rival: LiveEntitlement): Promise<string | undefined> {
  if (overlap(spec, rival.spec)) return 'the same people';
  const isUser = async (name: string): Promise<boolean> => {
    const lookUp = vra.cache.read(`rival-principal/${name}`, 'any', () => findPrincipal(vra, vra.tenant, name));
    const found = await lookUp.catch(unlessUnavailable);
    return found !== undefined && !isGroup(found);
  };
  const areUsers = await Promise.all([...(spec.principals ?? []), ...(rival.spec.principals ?? [])].map(isUser));
  return areUsers.every(Boolean) ? undefined : 'people who may be the same, through a group,';
}

function isSettled(a: Declared<Spec>, b: Declared<Spec>): boolean {
  return Boolean(a.spec.priorityOver?.includes(b.name) || b.spec.priorityOver?.includes(a.name));
}

function overlap(a: Spec, b: Spec): boolean {
  return a.allUsers || b.allUsers || (a.principals ?? []).some((name) => b.principals?.includes(name));
}
