import { apiPath, type VraClient } from '../../vra/client.js';
import type { Live } from '../kind.js';
import { decodeLevel, encodeLevel, type WireLevel } from './levels.js';
import { type PhaseType, type PolicyType, typeName } from './policy-types.js';
import type { Level, Phase, Spec } from './schema.js';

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

/** Ends the description of a policy that replaces another. After an interrupted run, it shows which is new. */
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
    inexpressible: status ? inexpressibleIn(raw.phases ?? []) : `its state is ${raw.state}`,
  };
}

/** The appliance wants every phase of the type, even an empty one. An unchanged phase is sent back as it is in `live`. */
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

function phaseOf({ id }: PhaseType): Phase | undefined {
  if (id.endsWith('.pre')) return 'preApproval';
  return id.endsWith('.post') ? 'postApproval' : undefined;
}

/** Says what in the phases no manifest can express, and a replace would therefore lose. */
function inexpressibleIn(phases: readonly WirePhase[]): string | undefined {
  const other = phases.find(({ phasetype, levels }) => !phaseOf(phasetype) && levels?.length);
  if (other) return `it has levels in the phase ${other.phasetype.id}`;
  const odd = phases
    .flatMap(({ levels }) => levels ?? [])
    .find(({ approvalMode }) => approvalMode && approvalMode !== 'ANY' && approvalMode !== 'ALL');
  return odd && `its level ${odd.name} has the approval mode ${odd.approvalMode}`;
}
