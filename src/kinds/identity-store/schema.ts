import { type Static, Type } from '@sinclair/typebox';
import { choice, fields, secret, setOf } from '../../core/schema.js';
import { tenantField } from '../identity/tenant-scope.js';
import type { Live } from '../kind.js';

const text = (description: string) => Type.Optional(Type.String({ description }));
const flag = (description: string) => Type.Optional(Type.Boolean({ default: false, description }));
const bases = (what: string) =>
  Type.Optional(setOf(Type.String({ minLength: 1 }), `Where to search for ${what}. vRA 7.0 takes only one.`));

export const schema = fields(
  {
    tenant: tenantField,
    type: choice(['ldap', 'ad', 'native-ad'], { description: 'The kind of directory. Changing it is a replace.' }),
    displayName: text('The name that the console shows. Default: metadata.name.'),
    description: text('Free text.'),
    alias: text('A second domain name that users may log in with.'),
    url: text('The directory server, as ldap://host:389 or ldaps://host:636. Not needed for native-ad.'),
    userNameDn: text('The distinguished name of the user that vRA binds as.'),
    password: Type.Optional(secret('The password of userNameDn. Every create and update needs it.')),
    userBaseSearchDns: bases('users'),
    groupBaseSearchDns: bases('groups'),
    domainAdminUsername: text('For native-ad: the user that joins the domain.'),
    domainAdminPassword: Type.Optional(secret('The password of domainAdminUsername.')),
    certificate: text("The directory server's certificate, as PEM. After vRA 7.0."),
    trustAll: flag('Accept any certificate from the directory server. After vRA 7.0.'),
    useGlobalCatalog: flag('Search the global catalog. After vRA 7.0.'),
  },
  { description: 'A directory that a tenant takes its users and groups from. metadata.name is its domain.' },
);
export type Spec = Static<typeof schema>;

export type Directory = {
  domain: string;
  type: string;
  name?: string | null;
  description?: string | null;
  alias?: string | null;
  url?: string | null;
  userNameDn?: string | null;
  userBaseSearchDn?: string | null;
  userBaseSearchDns?: string[] | null;
  groupBaseSearchDn?: string | null;
  groupBaseSearchDns?: string[] | null;
  domainAdminUsername?: string | null;
  certificate?: string | null;
  trustAll?: boolean | null;
  useGlobalCatalog?: boolean | null;
  subdomains?: string[] | null;
};
export type LiveStore = Live<Spec, Directory>;

/** Each secret, and the field that names its user. */
export const ACCOUNTS = [
  ['password', 'userNameDn'],
  ['domainAdminPassword', 'domainAdminUsername'],
] as const;
