// What the lab does with each kind. Every name starts with the run's prefix, and nothing that it makes has any effect:
// the reservation is disabled, and the entitlement, the approval policy and the subscription are drafts.
import { manifest } from '../support/rig.js';

/** The kinds that the lab cannot clean up after. */
export const LEFT_OUT = {
  CatalogItem: 'it needs a blueprint, which vraform cannot delete',
  CustomForm: 'it needs a blueprint, which vraform cannot delete',
};

const PASSWORD = { fromEnv: 'LAB_PASSWORD' };
const TEXT = [{ description: 'Second' }];
const ranges = (end) => [{ name: 'test', start: '192.0.2.10', end }];
const PROFILE = { type: 'external', subnetMask: '255.255.255.0', gateway: '192.0.2.1', ranges: ranges('192.0.2.12') };
const PERSON = { firstName: 'Lab', lastName: 'Run', email: 'lab@example.invalid', password: PASSWORD };

const user = ({ prefix }) => manifest('LocalUser', `${prefix}-member`, PERSON);
const login = ({ prefix }) => `${prefix}-member@vsphere.local`;
const group = ({ prefix }) => manifest('BusinessGroup', `${prefix}-group`);

/**
 * By kind, a function from the site to a case as in support/contract.ts: `spec`, `stages`, `beside` and `name`.
 * `site.first(what, narrowing)` is the first row of `vraform get`, and `site.skip(why)` skips the kind.
 */
export const CASES = {
  Tenant: () => ({ spec: { description: 'First' }, stages: TEXT }),

  IdentityStore: ({ prefix }) => ({
    name: `${prefix}.invalid`,
    // A real appliance may try the connection first.
    mayBeRefused: 'its directory does not exist',
    spec: {
      type: 'ldap',
      url: `ldap://${prefix}.invalid`,
      userNameDn: 'cn=bind',
      password: PASSWORD,
      userBaseSearchDns: ['ou=people'],
      groupBaseSearchDns: ['ou=groups'],
    },
    stages: TEXT,
  }),

  LocalUser: () => ({ spec: PERSON, stages: [...TEXT, { enabled: false }] }),

  // An early release may keep the description that a group was created with.
  CustomGroup: (site) => ({
    beside: [user(site)],
    spec: { description: 'First' },
    stages: [{ members: [login(site)] }, ...(site.isBefore(1) ? [] : TEXT)],
  }),

  RoleAssignment: (site) => ({
    name: login(site),
    beside: [user(site)],
    spec: { roles: ['CATALOG_SERVICE_CATALOG_ADMIN'] },
    stages: [{ roles: ['CSP_APPROVAL_ADMIN'] }],
  }),

  // The prefix alone leaves room for the digits in a machine's name.
  MachinePrefix: (site) =>
    site.isBefore(5)
      ? site.skip('only 7.5 and later can write one')
      : { name: site.prefix, spec: { digits: 3 }, stages: [{ digits: 4 }] },

  BusinessGroup: (site) => ({
    beside: [user(site)],
    spec: { description: 'First' },
    stages: [...TEXT, { members: { users: [login(site)] } }, { properties: { Lab: 'yes' } }],
  }),

  ReservationPolicy: () => ({ spec: { description: 'First' }, stages: TEXT }),

  KeyPair: async ({ first }) => ({
    spec: { computeResource: (await first('compute-resources', { type: 'amazon' })).name, secretKey: PASSWORD },
    stages: [],
  }),

  NetworkProfile: () => ({ spec: PROFILE, stages: [...TEXT, { ranges: ranges('192.0.2.20') }] }),

  async Reservation(site) {
    const { prefix, first } = site;
    const place = { type: 'vsphere', computeResource: (await first('compute-resources', { type: 'vsphere' })).name };
    const [storage, network] = [await first('storage', place), await first('networks', place)];
    return {
      beside: [
        group(site),
        manifest('ReservationPolicy', `${prefix}-policy`),
        manifest('NetworkProfile', `${prefix}-net`, PROFILE),
      ],
      spec: {
        ...place,
        enabled: false,
        businessGroup: `${prefix}-group`,
        memoryMB: 1024,
        storage: [{ path: storage.name, sizeGB: 1 }],
        networks: [{ path: network.name }],
      },
      stages: [
        { memoryMB: 2048 },
        { policy: `${prefix}-policy` },
        { networks: [{ path: network.name, profile: `${prefix}-net` }] },
      ],
    };
  },

  // It only lists content that is there already, since imported content could not be deleted.
  ContentPackage: async ({ first }) => ({
    spec: { description: 'First', contents: [(await first('content')).content] },
    stages: TEXT,
  }),

  Subscription: async ({ first }) => ({
    spec: {
      status: 'draft',
      topic: (await first('event-topics')).id,
      workflow: { id: (await first('workflows')).id },
    },
    stages: [...TEXT, { priority: 5 }],
  }),

  Service: () => ({ spec: { description: 'First', status: 'inactive' }, stages: TEXT }),

  ApprovalPolicy: (site) => ({
    beside: [user(site)],
    spec: { status: 'draft', preApproval: [{ name: 'First', approvers: [login(site)] }] },
    stages: TEXT,
  }),

  Entitlement: (site) =>
    site.isBefore(4)
      ? site.skip('only 7.4 and later can delete one')
      : { beside: [group(site)], spec: { businessGroup: `${site.prefix}-group`, status: 'draft' }, stages: TEXT },

  Deployment: ({ env: { VRAFORM_LAB_ITEM: catalogItem, VRAFORM_LAB_GROUP: businessGroup }, skip }) =>
    catalogItem && businessGroup
      ? { spec: { catalogItem, businessGroup }, stages: [{ power: 'off' }] }
      : skip('machines are requested only with VRAFORM_LAB_ITEM and VRAFORM_LAB_GROUP'),
};
