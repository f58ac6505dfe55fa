import type { CatalogRequest, Resource, WorkItem } from '../catalog/model.js';
import { builtInLibrary } from '../content/built-ins.js';
import type { Library, Package } from '../content/item.js';
import type { Fields } from '../http/input.js';
import type { LiteralMap } from '../literals.js';
import { Table, type TableOwner } from '../table.js';

export interface TenantDetails {
  readonly id: string;
  readonly urlName: string;
  readonly name: string;
  readonly description: string | null;
  readonly contactEmail: string | null;
}

export interface Tenant extends TenantDetails, TableOwner {
  /** By domain, in lower case. */
  readonly stores: Map<string, IdentityStore>;
  /** By id. */
  readonly localUsers: Map<string, LocalUser>;
  /** By id. */
  readonly customGroups: Map<string, CustomGroup>;
  /** Role ids by the principal that was granted them. */
  readonly grants: Map<string, Set<string>>;
  readonly businessGroups: Table<BusinessGroup>;
  readonly contents: Library;
  readonly packages: Table<Package>;
  readonly requests: Table<CatalogRequest>;
  readonly resources: Table<Resource>;
  readonly workItems: Table<WorkItem>;
  /** Numbers the machines of business groups that have no machine prefix. */
  readonly counters: { requests: number; machines: number };
}

export interface IdentityStore {
  readonly domain: string;
  readonly name: string;
  readonly description: string | null;
  readonly alias: string | null;
  readonly type: string;
  readonly url: string | null;
  readonly userNameDn: string | null;
  readonly hasPassword: boolean;
  readonly groupBaseSearchDns: readonly string[];
  readonly userBaseSearchDns: readonly string[];
  /** Later releases' fields, which are kept and have no effect. */
  readonly options: Fields;
}

export interface LocalUser {
  /** `name@vsphere.local`, in lower case. */
  readonly id: string;
  /** The name in the letter case that it was created with. */
  readonly login: string;
  readonly password: string;
  readonly profile: {
    readonly name: string;
    readonly firstName: string;
    readonly lastName: string;
    readonly emailAddress: string;
    readonly description: string | null;
    readonly locked: boolean;
    readonly disabled: boolean;
  };
}

export interface CustomGroup {
  /** `name@tenant`, in lower case. */
  readonly id: string;
  readonly name: string;
  description: string | null;
  /** The ids of its own members, without those of the groups among them. */
  members: readonly string[];
}

export interface BusinessGroup {
  readonly id: string;
  readonly name: string;
  readonly description: string | null;
  readonly extensionData: LiteralMap;
  /** Principals by role id. */
  readonly members: Map<string, Set<string>>;
}

export function newTenant(details: TenantDetails, asGuide: boolean): Tenant {
  return {
    ...details,
    tablesKey: {},
    stores: new Map(),
    localUsers: new Map(),
    customGroups: new Map(),
    grants: new Map(),
    businessGroups: new Table('business group'),
    contents: builtInLibrary(asGuide),
    packages: new Table('package'),
    requests: new Table('request'),
    resources: new Table('resource'),
    workItems: new Table('work item'),
    counters: { requests: 0, machines: 0 },
  };
}
