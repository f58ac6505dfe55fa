import { isRecord, own } from '../../core/json.js';
import { refToId } from '../../core/ref.js';
import { nearestHint, normalText, quote } from '../../core/text.js';
import { facetOf, isDefined } from '../../vra/form-schema.js';
import { type Entry, entriesOf, type LiteralMap, plainValue, textLiteral, withEntry } from '../../vra/literals.js';
import { shortTypeName } from '../inventory.js';
import type { Live, Problem } from '../kind.js';
import { decodeAlerts, type WireAlertPolicy } from './alerts.js';
import { decodeEntries, propertyEntries, type Spellings } from './decoder.js';
import { Encoder, type LookUp } from './encoder.js';
import type { Layout } from './layout.js';
import type { Spec } from './schema.js';

export const RESERVATIONS = '/reservation-service/api/reservations';

export interface Wire {
  id: string;
  name: string;
  reservationTypeId: string;
  tenantId?: string | null;
  subTenantId?: string | null;
  enabled?: boolean;
  priority?: number;
  reservationPolicyId?: string | null;
  alertPolicy?: WireAlertPolicy | null;
  extensionData?: LiteralMap | null;
  lastUpdated?: string;
}

export type LiveReservation = Live<Spec, Wire>;

export interface Encoded {
  readonly entries: readonly Entry[];
  readonly spellings: Spellings;
  readonly problems: readonly Problem[];
}

const SPECIFIC_KEY_PAIR = 'Specific Key Pair';
const KEY_PAIR_MODES = {
  none: 'Not Specified',
  'per-machine': 'Per Machine',
  'per-business-group': 'Per Provisioning Group',
};

export function decodeSpec(raw: Wire, layout: Layout, spellings?: Spellings): Spec {
  const entries = entriesOf(raw.extensionData);
  const decoded = decodeEntries(layout.slots, entries, spellings);
  const { keyPairMode: mode, ...extension } = isRecord(decoded) ? decoded : {};
  const properties = propertyEntries(layout, entries).map(({ key, value }) => [key, plainValue(value)]);
  return {
    ...extension,
    type: shortTypeName(raw.reservationTypeId),
    businessGroup: refToId(raw.subTenantId) ?? '',
    policy: refToId(raw.reservationPolicyId),
    priority: raw.priority,
    enabled: raw.enabled,
    keyPairMode: Object.entries(KEY_PAIR_MODES).find(([, wire]) => wire === mode)?.[0] as Spec['keyPairMode'],
    alerts: decodeAlerts(raw.alertPolicy),
    properties: Object.fromEntries(properties),
  };
}

/** The `extensionData` entries for `spec`, written on top of the live ones if there are any. */
export async function encodeEntries(spec: Spec, layout: Layout, lookUp: LookUp, raw?: Wire): Promise<Encoded> {
  const live = entriesOf(raw?.extensionData);
  const encoder = new Encoder(lookUp);
  const keyPairMode = spec.keyPair ? SPECIFIC_KEY_PAIR : KEY_PAIR_MODES[spec.keyPairMode ?? 'none'];
  const fields = await encoder.entries(layout.slots, live, { ...spec, keyPairMode }, !raw);
  const entries = withProperties(fields, layout, spec.properties ?? {});
  const problems = [...encoder.problems, ...unknownFields(spec, layout)];
  if (problems.length === 0 && entries !== live) problems.push(...missingFields(layout, entries, raw && live));
  return { entries, spellings: encoder.spellings, problems };
}

function withProperties(
  live: readonly Entry[],
  layout: Layout,
  wanted: Readonly<Record<string, string>>,
): readonly Entry[] {
  const current = Object.fromEntries(
    propertyEntries(layout, live).map(({ key, value }) => [
      normalText(key),
      normalText(String(plainValue(value) ?? '')),
    ]),
  );
  return Object.keys({ ...current, ...wanted })
    .filter((key) => (own(current, key) ?? '') !== (own(wanted, key) ?? ''))
    .reduce((entries, key) => withEntry(entries, key, textLiteral(own(wanted, key))), live);
}

function unknownFields({ extension = {}, properties = {} }: Spec, { fields, slots }: Layout): Problem[] {
  const open = slots.flatMap(({ path }) => (path[0] === 'extension' ? path.slice(1) : []));
  const unknown = Object.keys(extension).filter((id) => !open.includes(id));
  const shadowing = Object.keys(properties).filter((key) => fields.some(({ id }) => id === key));
  return [
    ...unknown.map((id): Problem => {
      const named = slots.find(({ keys }) => keys.includes(id))?.path.join('.');
      const message = `This reservation type has no writable extension field ${quote(id)}.`;
      return {
        severity: 'error',
        path: ['extension', id],
        message,
        hint: named ? `Write it as spec.${named}, outside \`extension\`.` : nearestHint(id, open),
      };
    }),
    ...shadowing.map((key): Problem => {
      const message = `${quote(key)} is a field of this reservation type, so it cannot be a custom property.`;
      return { severity: 'error', path: ['properties', key], message, hint: 'Give the property another name.' };
    }),
  ];
}

/** Mandatory fields that this write would leave out. A field that the live object lacks already is not reported. */
function missingFields({ slots }: Layout, entries: readonly Entry[], live: readonly Entry[] | undefined): Problem[] {
  return slots.flatMap(({ field, path }): Problem[] => {
    const lacks = (among: readonly Entry[]): boolean =>
      field !== undefined && facetOf(field, 'mandatory', among) === true && !isDefined(among, field.id);
    if (!lacks(entries) || (live && lacks(live))) return [];
    const message = `The appliance requires ${path.join('.')} here, for this reservation type.`;
    const hint = path[0] === 'vpcs' ? 'Give either vpcs, or locations and securityGroups.' : 'Add it to the manifest.';
    return [{ severity: 'error', path, message, hint }];
  });
}
