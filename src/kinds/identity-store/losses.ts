// What an edit or delete of an identity store takes away, and whether that would lock the run's own user out.
import type { FieldChange } from '../../core/plan.js';
import { someOf } from '../../core/text.js';
import type { VraClient } from '../../vra/client.js';
import { parsePrincipal, sameName, selfOf, unknownSelf } from '../identity/principals.js';
import { parseScopedId } from '../identity/tenant-scope.js';
import type { Loss, Problem } from '../kind.js';
import { consoleSetting, fieldLosses, type LossRule, whenReplaced, whenSwitchedOff } from '../losses.js';
import { touches } from '../wire.js';
import type { LiveStore, Spec } from './schema.js';

/**
 * What the run's own user has from a store.
 * - `login`: the user is in its domain, or has a name without a domain and so may be.
 * - `groups`: some of the user's groups are in its domain.
 * - `perhaps-groups`: the appliance will not list the user's groups.
 * - `unknown`: the run has a token and no user name.
 */
type Reliance = 'none' | 'login' | 'groups' | 'perhaps-groups' | 'unknown';

/** A loss, and whether the store surely stops serving the run's user without it. */
type Cut = Loss & { readonly field: string; readonly locksOut: boolean };

const OTHER_USER = 'a user of another domain, written as name@domain';
const CONNECTION = ['url', 'userNameDn', 'domainAdminUsername', 'certificate', 'trustAll', 'useGlobalCatalog'];

const RULES: Readonly<Record<string, LossRule>> = {
  url: whenReplaced((old) => `the directory server ${old}`),
  certificate: whenReplaced(() => "the directory server's old certificate"),
  trustAll: whenSwitchedOff(() => 'its trust in any certificate'),
  useGlobalCatalog: whenSwitchedOff(() => 'its search of the global catalog'),
};

export async function removalLosses(vra: VraClient, live: LiveStore): Promise<Loss[]> {
  const refusal = refusalFor(vra, live, await relianceOn(vra, live), `Deleting the identity store ${live.name}`);
  const { subdomains } = live.raw;
  return [
    { what: `the logins of all users of ${live.name}`, refusal },
    consoleSetting('any sync schedule, attribute mappings and user filters, which the API does not show'),
    ...(subdomains?.length ? [consoleSetting(`its subdomains ${someOf(subdomains)}`)] : []),
  ];
}

export async function removalWarnings(vra: VraClient, live: LiveStore): Promise<Problem[]> {
  return (await relianceOn(vra, live)) === 'perhaps-groups' ? [lockOutWarning(vra, live, 'perhaps-groups')] : [];
}

export async function updateLosses(
  vra: VraClient,
  live: LiveStore,
  after: Spec,
  changes: readonly FieldChange[],
): Promise<Loss[]> {
  const losses = (await cutsOf(vra, live, after, changes)).map(async ({ field, locksOut, ...loss }): Promise<Loss> => {
    const refusal = locksOut ? refusalFor(vra, live, await relianceOn(vra, live), `Removing ${loss.what}`) : undefined;
    return { ...loss, refusal: refusal && { ...refusal, path: [field] } };
  });
  return [...(await Promise.all(losses)), ...aliasLosses(vra, live, changes), ...fieldLosses(changes, RULES)];
}

/** A new server, account or search base may be right or wrong, and only a login would tell. So it runs, with a warning. */
export async function updateWarnings(
  vra: VraClient,
  live: LiveStore,
  after: Spec,
  changes: readonly FieldChange[],
): Promise<Problem[]> {
  const cuts = await cutsOf(vra, live, after, changes);
  const field = CONNECTION.find((each) => touches(changes, each)) ?? cuts[0]?.field;
  const reliance = field === undefined ? 'none' : await relianceOn(vra, live);
  const isRefused = reliance !== 'perhaps-groups' && cuts.some(({ locksOut }) => locksOut);
  if (field === undefined || reliance === 'none' || isRefused) return [];
  return [{ ...lockOutWarning(vra, live, reliance), path: [field] }];
}

async function relianceOn(vra: VraClient, live: LiveStore): Promise<Reliance> {
  if (parseScopedId(live.id).tenant !== vra.tenant) return 'none';
  const self = await selfOf(vra);
  if (!self) return 'unknown';
  const [user = '', ...groups] = self.names;
  const logins = [vra.username ?? '', user];
  if (logins.some((name) => isFrom(live, name)) || !logins.some((name) => name.includes('@'))) return 'login';
  if (groups.some((name) => isFrom(live, name))) return 'groups';
  return self.groupsKnown ? 'none' : 'perhaps-groups';
}

function isFrom({ name, raw }: LiveStore, principal: string): boolean {
  const { domain } = parsePrincipal(principal);
  return domain !== '' && [name, raw.alias, ...(raw.subdomains ?? [])].some((each) => sameName(domain, each));
}

function refusalFor(vra: VraClient, live: LiveStore, reliance: Reliance, doing: string): Loss['refusal'] {
  if (reliance === 'unknown') return unknownSelf(doing);
  if (reliance !== 'login' && reliance !== 'groups') return undefined;
  return {
    message: `${doing} would lock out this run's own user, ${vra.username}, who logs in or gets access through ${live.name}. No undo could repair that.`,
    hint: `Keep it, or apply this change as ${OTHER_USER}.`,
  };
}

function lockOutWarning(vra: VraClient, live: LiveStore, reliance: Reliance): Problem {
  const relies = reliance === 'login' || reliance === 'groups' ? 'logs in or gets access' : 'may get access';
  const user = vra.username ? `own user, ${vra.username},` : 'own user';
  return {
    severity: 'warning',
    message: `This run's ${user} ${relies} through ${live.name}. If this change locks that user out, no undo can repair it.`,
    hint: `Before you apply, make sure that you have an administrator who is ${OTHER_USER}.`,
  };
}

/** The accounts and search bases that go. */
async function cutsOf(vra: VraClient, live: LiveStore, after: Spec, changes: readonly FieldChange[]): Promise<Cut[]> {
  const cuts: Cut[] = [];
  for (const field of ['userNameDn', 'domainAdminUsername'] as const) {
    const old = live.spec[field];
    if (!old || !touches(changes, field)) continue;
    const what = `the ${field === 'userNameDn' ? 'bind account' : 'domain administrator'} ${old}`;
    // Only a native store can do with its domain administrator alone.
    const canBind = after.userNameDn || (after.type === 'native-ad' && after.domainAdminUsername);
    const wasBinding = field === 'userNameDn' || after.type === 'native-ad';
    const loss = after[field] ? { what } : { what: `${what} and its password`, irreversible: true };
    cuts.push({ ...loss, field, locksOut: wasBinding && !canBind });
  }
  for (const field of ['userBaseSearchDns', 'groupBaseSearchDns'] as const) {
    const left = after[field] ?? [];
    const gone = touches(changes, field) ? (live.spec[field] ?? []).filter((base) => !isCovered(base, left)) : [];
    if (gone.length === 0) continue;
    const isUsers = field === 'userBaseSearchDns';
    const what = `the ${isUsers ? 'user' : 'group'} search base ${gone.join(' and ')}`;
    cuts.push({ what, field, locksOut: left.length === 0 && (isUsers || (await mayHaveGroupsIn(vra, live))) });
  }
  return cuts;
}

async function mayHaveGroupsIn(vra: VraClient, live: LiveStore): Promise<boolean> {
  const self = await selfOf(vra);
  return !self || self.names.slice(1).some((group) => isFrom(live, group));
}

/** A search base takes in all that lies below it. */
function isCovered(base: string, bases: readonly string[]): boolean {
  const plain = (name: string): string => `,${name.toLowerCase().replace(/\s*([,=])\s*/g, '$1')}`;
  return bases.some((other) => plain(base).endsWith(plain(other)));
}

function aliasLosses(vra: VraClient, live: LiveStore, changes: readonly FieldChange[]): Loss[] {
  const { alias } = live.spec;
  const change = changes.find(({ path }) => path[0] === 'alias');
  if (!alias || !change || sameName(alias, String(change.after))) return [];
  const what = `the logins through the alias ${alias}`;
  const { name, domain } = parsePrincipal(vra.username ?? '');
  if (parseScopedId(live.id).tenant !== vra.tenant || !sameName(domain, alias)) return [{ what }];
  const message = `This run's own user, ${vra.username}, logs in through the alias ${alias}, which this change takes away.`;
  return [{ what, refusal: { message, hint: `Log in as ${name}@${live.name}.`, path: ['alias'] } }];
}
