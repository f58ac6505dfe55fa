import { groupBy, isRecord, type Json, own } from '../../../core/json.js';
import type { DataPath } from '../../../core/yaml-nodes.js';
import type { Mention, MentioningText, Wanted } from '../../kind.js';
import { BLUEPRINT, dig, entriesOf, parseContent, typeOf, walk } from '../format/item.js';
import { attachmentOf, type NamedObject, type Spec } from '../schema.js';

const PROFILE = { kind: 'NetworkProfile' } as const;
const COMPUTE = { kind: 'ReservationPolicy', type: 'compute' } as const;
const STORAGE = { kind: 'ReservationPolicy', type: 'storage' } as const;
/** The fields of components, and the custom properties that do the same. */
const FIELDS = [
  [/^(network_profile|parent_network_profile|external_profile)$/, PROFILE],
  [/^VirtualMachine\.Network\d+\.(Network)?ProfileName$/i, PROFILE],
  [/^(reservation_policy|__nsx\.edge_reservation_policy)$/, COMPUTE],
  [/^_*ReservationPolicyID$/i, COMPUTE],
  [/^storage_reservation_policy$/, STORAGE],
  [/^(VirtualMachine\.Disk\d+\.StorageReservationPolicy|DISK_RESERVATION_POLICY)$/i, STORAGE],
] as const;

/** Blueprints are users of the network profiles and policies that they name. */
export const MENTIONED_KINDS = [PROFILE.kind, COMPUTE.kind];

/** The blueprints of a package. A manifest's attachment also knows where each name stands in the files. */
export function blueprintTexts({ spec, attachment }: Omit<Wanted<Spec>, 'name'>): MentioningText[] {
  const { texts, named } = attachmentOf({ attachment });
  return Object.entries(attachment ? texts : (spec.items ?? {}))
    .filter(([key]) => typeOf(key) === BLUEPRINT)
    .map(([key, text]) =>
      mentioning(key, attachment ? (own(named, key) ?? []) : objectsNamedIn(parseContent(text).body)),
    );
}

/** The network profiles and policies that a blueprint names, each with the first place that does. */
export function objectsNamedIn(blueprint: Json, locate?: (at: DataPath) => NamedObject['location']): NamedObject[] {
  const found: NamedObject[] = [];
  const look = (field: Json, at: DataPath): void => {
    const target = FIELDS.find(([pattern]) => pattern.test(String(at.at(-1))))?.[1];
    if (target) found.push(...namesIn(field).map((name) => ({ ...target, name, location: locate?.(at) })));
  };
  walk(dig(blueprint, 'properties'), look, ['properties']);
  for (const [id, component] of entriesOf(dig(blueprint, 'components'))) {
    // The author of a software component chooses the names of its fields.
    if (String(dig(component, 'type')).startsWith('Software.')) continue;
    walk(dig(component, 'data'), look, ['components', id, 'data']);
  }
  return [...groupBy(found, ({ kind, type, name }) => `${kind}/${type}/${name}`).values()].flatMap(
    ([first]) => first ?? [],
  );
}

export function mentioning(label: string, named: readonly NamedObject[]): MentioningText {
  const found = named.map(
    ({ type, ...mention }): Mention => ({
      ...mention,
      only: type && { what: type, fits: (policy) => policy.type === type },
    }),
  );
  return { label, mentions: found };
}

/** A name is plain, under a constraint, or the label of an `{ id, label }`. */
function namesIn(field: Json | undefined): string[] {
  if (Array.isArray(field)) return field.flatMap(namesIn);
  if (isRecord(field)) {
    const values = field.secured === true ? [] : [field.fixed, field.default, field.valid_values];
    return [...new Set(namesIn([...values, field.label || field.id].map((value) => value ?? null)))];
  }
  const name = String(field ?? '');
  // The console writes "None" for no policy, and a link is settled at request time.
  return name === '' || name === 'None' || name.includes('${') ? [] : [name];
}
