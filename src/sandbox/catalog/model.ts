import type { Placement } from '../fabric/usage.js';
import type { Fields } from '../http/input.js';
import type { LiteralMap } from '../literals.js';
import type { Stamps } from '../stamps.js';

export const CONSUMER_API = '/catalog-service/api/consumer';
export const COMPOSITION = 'com.vmware.csp.component.cafe.composition';
export const IAAS_PROVIDER = 'com.vmware.csp.component.iaas.proxy.provider';

export const DEPLOYMENT = 'composition.resource.type.deployment';
export const MACHINE = 'Infrastructure.Virtual';
export const NETWORK = 'Infrastructure.Network.Network.Existing';

export type ResourceTypeId = typeof DEPLOYMENT | typeof MACHINE | typeof NETWORK;
export type RequestState =
  | 'SUBMITTED'
  | 'PENDING_PRE_APPROVAL'
  | 'PRE_REJECTED'
  | 'IN_PROGRESS'
  | 'PENDING_POST_APPROVAL'
  | 'POST_REJECTED'
  | 'SUCCESSFUL'
  | 'FAILED';

export interface Labelled {
  readonly id: string;
  readonly label: string;
}

export interface Organization {
  readonly tenantRef: string;
  readonly tenantLabel: string;
  readonly subtenantRef: string;
  readonly subtenantLabel: string;
}

/** The entitlement under which something is requested. */
export interface Permit {
  readonly entitlementId: string;
  readonly approvalPolicyId: string | null;
}

/** One level of approval that a request must pass. */
export interface Gate {
  readonly phase: 'pre' | 'post';
  readonly policyId: string | null;
  /** Users and groups. Null stands for the approval and tenant administrators. */
  readonly approvers: readonly string[] | null;
  readonly mode: 'ANY' | 'ALL';
}

/** What is asked for, before it has a number and a state. */
export interface Order {
  readonly id: string;
  readonly description: string | null;
  readonly reasons: string | null;
  readonly requestedFor: string;
  readonly requestedBy: string;
  readonly organization: Organization;
  readonly requestedItemName: string;
  readonly requestData: LiteralMap;
  readonly permit: Permit | undefined;
  /** The fields that only a provisioning request or only an action request has. */
  readonly subject: Fields;
  /** Does what was asked, or throws `Unfulfillable`. */
  fulfil(): void;
}

export interface CatalogRequest extends Order, Stamps {
  readonly requestNumber: number;
  readonly state: RequestState;
  /** Those still to pass. */
  readonly gates: readonly Gate[];
  readonly preApprovalId: string | null;
  readonly postApprovalId: string | null;
  readonly dateApproved: string | null;
  /** Null until the request has ended. */
  readonly completionDetails: string | null;
}

export interface WorkItem extends Stamps {
  readonly id: string;
  readonly workItemNumber: number;
  readonly requestId: string;
  readonly status: 'Active' | 'Completed';
  readonly gate: Gate;
  readonly assignees: Gate['approvers'];
}

export interface Lease {
  readonly start: string;
  /** Unset for a lease without end. */
  readonly end?: string;
}

export interface Disk {
  readonly externalId: string;
  /** Null for a disk that nobody has labelled. */
  readonly label: string | null;
  readonly sizeGB: number;
}

/** What a deployment was built from, and what a scale-out builds from again. */
export interface Recipe {
  readonly blueprint: Fields;
  /** The `data` of the provisioning request. */
  readonly data: Fields;
}

export interface Machine {
  readonly status: 'On' | 'Off' | 'Expired';
  readonly component: string;
  readonly cpu: number;
  /** The boot disk first. */
  readonly disks: readonly Disk[];
  readonly properties: Readonly<Record<string, string>>;
  /** The `data` of a reconfigure that failed, and waits for a retry or a cancel. */
  readonly failedReconfigure?: Fields;
  readonly adapters: number;
  readonly placement: Placement;
  readonly reservationName: string;
  readonly networkName: string;
  /** The first of `addresses`. Empty without a network profile. */
  readonly address: string;
  readonly addresses: readonly { readonly profileId: string; readonly address: string }[];
}

export interface Resource extends Stamps {
  readonly id: string;
  readonly typeId: ResourceTypeId;
  readonly name: string;
  readonly description: string | null;
  readonly catalogItem: Labelled;
  /** Null once a re-registration has cut it off from its request. */
  readonly requestId: string | null;
  readonly owner: string;
  readonly organization: Organization;
  readonly lease: Lease | null;
  readonly destroyNeedsApproval: boolean;
  readonly parent: Labelled | null;
  readonly childIds: readonly string[];
  readonly recipe: Recipe;
  readonly machine?: Machine;
}

/** Ends a request as FAILED, with the message as its completion details. */
export class Unfulfillable extends Error {}
