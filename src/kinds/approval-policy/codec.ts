import type { JsonObject } from '../../core/json.js';
import { apiPath, type VraClient } from '../../vra/client.js';
import { typedPrincipal } from '../entitlement/principals.js';
import type { Live } from '../kind.js';
import { decodeCriteria, encodeCriteria } from './criteria.js';
import { type PhaseType, type PolicyType, typeName } from './policy-types.js';
import type { Level, Phase, Spec } from './schema.js';

type WireLevel = {
  name: string;
  description?: string | null;
  levelNumber?: number;
  approvalMode?: string | null;
  approvers?: { type: string; value: string; displayName?: string }[] | null;
  criteria?: JsonObject | null;
  external?: boolean | null;
  editSchema?: JsonObject | null;
};
type WirePhase = { name?: string; description?: string | null; phasetype: PhaseType; levels?: WireLevel[] | null };

export interface Wire {
  id: string;
  name: string;
  description?: string | null;
  policyType: PolicyType;
  state: string;
  phases?: WirePhase[] | null;
  /** Set where the policy was made for one catalog item or action, and not for a type. */
  approvableItemId?: string | null;
  approvableItemName?: string | null;
  createdDate?: string;
  lastModified?: string;
}
export type LivePolicy = Live<Spec, Wire>;

export const POLICIES = '/approval-service/api/policies';
export const STATES = { active: 'PUBLISHED', draft: 'DRAFT', inactive: 'RETIRED' } as const;

/** Ends the description of a successor. It is how a later run tells the two apart, if this one is cut short. */
const MARKER = /\s?\[vraform replaces ([^\]]+)\]$/;

export function policyPath(id: string): string {
  return POLICIES + apiPath`/${id}`;
}

export function markedDescription(description: string | undefined, replaces: readonly string[] = []): string {
  return [description, replaces.length > 0 && `[vraform replaces ${replaces.join(' ')}]`].filter(Boolean).join(' ');
}

export function decodePolicy(raw: Wire): LivePolicy {
  const status = (['active', 'draft', 'inactive'] as const).find((each) => STATES[each] === raw.state);
  const levelsIn = (phase: Phase): Level[] =>
    (raw.phases?.find(({ phasetype }) => phaseOf(phasetype) === phase)?.levels ?? [])
      .toSorted((a, b) => (a.levelNumber ?? 0) - (b.levelNumber ?? 0))
      .map(decodeLevel);
  const spec: Spec = {
    type: typeName(raw.policyType),
    description: raw.description?.replace(MARKER, ''),
    status,
    preApproval: levelsIn('preApproval'),
    postApproval: levelsIn('postApproval'),
  };
  return {
    id: raw.id,
    name: raw.name,
    spec,
    raw,
    modifiedAt: raw.lastModified,
    replaces: MARKER.exec(raw.description ?? '')?.[1]?.split(' '),
    inexpressible: status ? oddityIn(raw.phases ?? []) : `its state is ${raw.state}`,
  };
}

/** One phase for each that the type has, even without levels. Those that `isChanged` does not pick stay as in `live`. */
export function encodePhases(
  vra: VraClient,
  phaseTypes: readonly PhaseType[],
  spec: Spec,
  live: readonly WirePhase[] = [],
  isChanged: (phase: Phase) => boolean = () => true,
): Promise<WirePhase[]> {
  return Promise.all(
    phaseTypes.map(async (phasetype) => {
      const { name, description } = phasetype;
      const base = live.find((each) => each.phasetype.id === phasetype.id) ?? { name, description, phasetype };
      const phase = phaseOf(phasetype);
      if (!phase || !isChanged(phase)) return { levels: [], ...base };
      const levels = await Promise.all((spec[phase] ?? []).map((level, index) => encodeLevel(vra, level, index + 1)));
      return { ...base, levels };
    }),
  );
}

export function decodeEditSchema(editSchema: JsonObject | null | undefined): JsonObject | undefined {
  return Array.isArray(editSchema?.fields) && editSchema.fields.length > 0 ? editSchema : undefined;
}

function phaseOf({ id }: PhaseType): Phase | undefined {
  if (id.endsWith('.pre')) return 'preApproval';
  return id.endsWith('.post') ? 'postApproval' : undefined;
}

/** What a manifest has no words for, and a replace would therefore lose. */
function oddityIn(phases: readonly WirePhase[]): string | undefined {
  const other = phases.find(({ phasetype, levels }) => !phaseOf(phasetype) && levels?.length);
  if (other) return `it has levels in the phase ${other.phasetype.id}`;
  const odd = phases
    .flatMap(({ levels }) => levels ?? [])
    .find(({ approvalMode }) => approvalMode && approvalMode !== 'ANY' && approvalMode !== 'ALL');
  return odd && `its level ${odd.name} has the approval mode ${odd.approvalMode}`;
}

function decodeLevel({ name, description, approvers, approvalMode, criteria, external, editSchema }: WireLevel): Level {
  return {
    name,
    description: description ?? undefined,
    approvers: approvers?.map(({ value }) => value.toLowerCase()),
    mode: approvalMode === 'ALL' ? 'all' : 'any',
    ...decodeCriteria(criteria),
    external: external ?? false,
    editSchema: decodeEditSchema(editSchema),
  };
}

async function encodeLevel(vra: VraClient, level: Level, levelNumber: number): Promise<WireLevel> {
  const approvers = await Promise.all((level.approvers ?? []).map((name) => typedPrincipal(vra, name)));
  return {
    name: level.name,
    description: level.description ?? '',
    levelNumber,
    approvalMode: level.mode === 'all' ? 'ALL' : 'ANY',
    approvers: approvers.map(({ type, name, displayName }) => ({ type, value: name, displayName })),
    criteria: encodeCriteria(level),
    external: level.external ?? false,
    editSchema: level.editSchema ?? { fields: [] },
  };
}
