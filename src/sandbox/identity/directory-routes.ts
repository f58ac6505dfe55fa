import type { Appliance } from '../appliance.js';
import { ApiError, invalid, notFound } from '../http/errors.js';
import { booleanOf, type Fields, optional, required, textsOf } from '../http/input.js';
import { page } from '../http/paging.js';
import { type Call, created, NO_CONTENT, ok, type Routes } from '../http/router.js';
import { namedTenant } from './access.js';
import type { IdentityStore } from './tenant.js';

const STORE_TYPES = ['LDAP', 'AD', 'NATIVE_AD'];
const UNREACHABLE = /^\w+:\/\/unreachable\.example\.com(?![\w.-])/i;

export function directoryRoutes(appliance: Appliance): Routes {
  const { asGuide } = appliance;
  const storesOf = (call: Call): Map<string, IdentityStore> => namedTenant(appliance, call).stores;

  function named(call: Call): IdentityStore {
    const store = storesOf(call).get(call.param('domain').toLowerCase());
    if (!store) throw notFound('identity store', call.param('domain'));
    return store;
  }

  function present({
    hasPassword: _,
    groupBaseSearchDns,
    userBaseSearchDns,
    options,
    ...store
  }: IdentityStore): Fields {
    return {
      '@type': 'IdentityStore',
      ...store,
      password: null,
      groupBaseSearchDn: asGuide ? (groupBaseSearchDns[0] ?? null) : null,
      userBaseSearchDn: asGuide ? (userBaseSearchDns[0] ?? null) : null,
      ...(asGuide ? {} : { groupBaseSearchDns, userBaseSearchDns, ...readOptions(options), new: false }),
    };
  }

  return {
    'GET /': (call) => page(call, [...storesOf(call).values()].map(present)),
    'POST /': (call) => {
      const store = readStore(call.body, asGuide);
      if (storesOf(call).has(store.domain.toLowerCase()))
        throw invalid(`The domain ${store.domain} is linked already.`);
      storesOf(call).set(store.domain.toLowerCase(), store);
      return created(call, store.domain);
    },
    'GET /:domain': (call) => ok(present(named(call))),
    // Links as well as updates, as in the guide.
    'PUT /:domain': (call) => {
      const store = readStore(call.body, asGuide);
      const domain = call.param('domain').toLowerCase();
      if (store.domain.toLowerCase() !== domain)
        throw invalid(`The domain in the body must be ${domain}, as in the path.`);
      storesOf(call).set(domain, store);
      return ok(present(store));
    },
    'DELETE /:domain': (call) => {
      storesOf(call).delete(named(call).domain.toLowerCase());
      return NO_CONTENT;
    },
    'GET /:domain/status': (call) => {
      const failure = named(call).hasPassword
        ? undefined
        : { status: 'FAILED', message: 'The bind user has no password.' };
      return ok({ syncStatus: failure ?? { status: 'COMPLETED', message: null } });
    },
  };
}

/** Replaces the whole store, so a body without the password loses it. */
function readStore(body: Fields, asGuide: boolean): IdentityStore {
  const { domain, name, type } = required(body, 'domain', 'name', 'type');
  if (!STORE_TYPES.includes(type)) throw invalid(`There is no identity store type ${type}.`);
  const details = optional(body, 'description', 'alias', 'url', 'userNameDn');
  if (UNREACHABLE.test(details.url ?? '')) {
    throw new ApiError(400, { code: 90027, message: `No connection could be made to ${details.url}.` });
  }
  // Each release ignores the other's spelling of the search bases.
  const searchBases = (key: string): string[] => textsOf(asGuide ? [body[key]] : body[`${key}s`]);
  return {
    domain,
    name,
    type,
    ...details,
    hasPassword: Boolean(body.password) || type === 'NATIVE_AD',
    groupBaseSearchDns: searchBases('groupBaseSearchDn'),
    userBaseSearchDns: searchBases('userBaseSearchDn'),
    options: asGuide ? {} : readOptions(body),
  };
}

function readOptions(body: Fields): Fields {
  return {
    subdomains: textsOf(body.subdomains),
    ...optional(body, 'domainAdminUsername', 'certificate'),
    domainAdminPassword: null,
    trustAll: booleanOf(body.trustAll) ?? false,
    useGlobalCatalog: booleanOf(body.useGlobalCatalog) ?? false,
  };
}
