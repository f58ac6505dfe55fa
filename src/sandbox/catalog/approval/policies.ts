import type { Fields } from '../../http/input.js';
import type { Stamps } from '../../stamps.js';
import { defineTable } from '../../table.js';
import type { PolicyType } from './policy-types.js';

export interface Level {
  readonly name: string;
  readonly description: string | null;
  readonly levelNumber: number;
  readonly approvalMode: 'ANY' | 'ALL';
  /** Users and groups. */
  readonly approvers: readonly string[];
  /** Approvers that come from the request. No such approver has been seen, so each is kept as it was sent. */
  readonly expressions: readonly Fields[];
  readonly criteria: Fields;
  /** A subscription decides. There are none here, so the request waits for ever. */
  readonly external: boolean;
  readonly editSchema: Fields;
}

export interface ApprovalPolicy extends Stamps {
  readonly id: string;
  readonly name: string;
  readonly description: string | null;
  readonly policyType: PolicyType;
  readonly state: 'DRAFT' | 'PUBLISHED' | 'RETIRED';
  /** By the id of the phase type, and in order. */
  readonly levels: Readonly<Record<string, readonly Level[]>>;
  readonly createdBy: string;
  readonly lastUpdatedBy: string;
}

export const approvalPoliciesOf = defineTable<ApprovalPolicy>('approval policy');
