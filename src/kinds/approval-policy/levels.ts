// One level of a policy: as the appliance keeps it, and as a manifest writes it.
import { type JsonObject, sameJson } from '../../core/json.js';
import type { VraClient } from '../../vra/client.js';
import { decodeCriteria, encodeCriteria } from '../conditions/when.js';
import { typedPrincipal } from '../entitlement/principals.js';
import { PRINCIPAL_PATTERN } from '../identity/principals.js';
import { inFull, shortenedLike } from './conditions.js';
import type { Approver, Level } from './schema.js';

export type WireLevel = {
  name: string;
  description?: string | null;
  levelNumber?: number;
  approvalMode?: string | null;
  approvers?: Approver[] | null;
  criteria?: JsonObject | null;
  external?: boolean | null;
  editSchema?: JsonObject | null;
};

export function decodeLevel(level: WireLevel): Level {
  return {
    name: level.name,
    description: level.description ?? undefined,
    ...splitApprovers(level.approvers ?? []),
    mode: level.approvalMode === 'ALL' ? 'all' : 'any',
    ...decodeCriteria(level.criteria),
    external: level.external ?? false,
    editSchema: decodeEditSchema(level.editSchema),
  };
}

export async function encodeLevel(vra: VraClient, level: Level, levelNumber: number): Promise<WireLevel> {
  const named = await Promise.all((level.approvers ?? []).map((name) => typedPrincipal(vra, name)));
  return {
    name: level.name,
    description: level.description ?? '',
    levelNumber,
    approvalMode: level.mode === 'all' ? 'ALL' : 'ANY',
    approvers: [
      ...named.map(({ type, name, displayName }) => ({ type, value: name, displayName })),
      ...(level.otherApprovers ?? []).map(({ type, value, displayName = value }) => ({ type, value, displayName })),
    ],
    criteria: encodeCriteria(inFull(level)),
    external: level.external ?? false,
    editSchema: level.editSchema ?? { fields: [] },
  };
}

/** A declared level in the form that `decodeLevel` gives. */
export function normalLevel(level: Level): Level {
  const { approvers = [], otherApprovers } = splitApprovers(level.otherApprovers ?? []);
  return {
    ...level,
    approvers: [...(level.approvers ?? []).map((name) => name.toLowerCase()), ...approvers],
    otherApprovers,
    ...(level.criteria && !level.when && { criteria: undefined, ...decodeCriteria(level.criteria) }),
    editSchema: decodeEditSchema(level.editSchema),
  };
}

/** The live levels, with each part that means the same as in `wanted` written the same way. */
export function respellLevels(wanted: readonly Level[] = [], live: readonly Level[] = []): Level[] {
  return live.map((level, index) => {
    const namesake =
      wanted[index]?.name === level.name ? wanted[index] : wanted.find(({ name }) => name === level.name);
    const model = namesake ?? wanted[index];
    if (!model) return level;
    // A display name is only a label, and the appliance may choose its own.
    const asWanted = (approver: Approver): Approver =>
      model.otherApprovers?.find(({ type, value }) => type === approver.type && value === approver.value) ?? approver;
    const when = sameJson(inFull(model).when, level.when) ? model.when : shortenedLike(model, level);
    return { ...level, when, otherApprovers: level.otherApprovers?.map(asWanted) };
  });
}

/** Only the name of a user or group is the same in any letter case. */
function splitApprovers(all: readonly Approver[]): Pick<Level, 'approvers' | 'otherApprovers'> {
  const isNamed = ({ type, value }: Approver): boolean =>
    /^(USER|\w*GROUP)$/.test(type ?? 'USER') && new RegExp(PRINCIPAL_PATTERN).test(value);
  return {
    approvers: all.filter(isNamed).map(({ value }) => value.toLowerCase()),
    otherApprovers: all
      .filter((approver) => !isNamed(approver))
      .map(({ type, value, displayName }) => ({ type, value, ...(displayName !== value && { displayName }) })),
  };
}

function decodeEditSchema(editSchema: JsonObject | null | undefined): JsonObject | undefined {
  return Array.isArray(editSchema?.fields) && editSchema.fields.length > 0 ? editSchema : undefined;
}
