import type { JsonObject } from '../../core/json.js';
import { type Reference, referencesIn } from '../../core/references.js';
import { type Kind, type MentioningText, OWN_TENANT, type Tag, type Wanted } from '../../kinds/kind.js';
import type { Directory } from '../read/directory.js';
import { nameOf } from '../read/identity.js';
import type { Link, Vertex } from './graph.js';

// This file alone turns what a kind says about an object into keys and links.

const TAG_LINKS = ['needs', 'uses', 'names', 'within', 'resetBy'] as const;

const nameKey = (kind: string, name: string): string => `name ${kind}/${name}`;
const idKey = (kind: string, id: string): string => `id ${kind}/${id}`;
/** The key of an object that has no id yet. Its name would not do: it may replace a live object of the same name. */
const newKey = (address: string): string => `new ${address}`;
export const tagKey = (tag: Tag, tenant = ''): string => `tag ${tag.replaceAll(OWN_TENANT, tenant.toLowerCase())}`;

/**
 * `tenant` is the tenant of the run, or of the other environment that declares the object. With a `directory`, a
 * reference by name leads to the one object that the plan means by it. Without, it leads to all that have the name.
 */
export function objectVertex(
  kind: Kind,
  subject: Wanted<JsonObject> & { readonly id?: string; readonly foreign?: boolean },
  tenant: string,
  directory?: Directory,
): Vertex {
  const { id, name, spec, attachment, foreign } = subject;
  const object = nameOf(kind, subject);
  const tags = (directory ? directory.tagsOf(kind, subject) : kind.dependencies?.tags?.(subject)) ?? {};
  // Only a manifest or a step carries its texts. A live text gets a vertex of its own, from `textVertex`.
  const texts = (attachment && tags.texts) || [];
  return {
    kind,
    object,
    label: foreign ? `${object.address} (outside this project)` : object.address,
    id,
    foreign,
    tenant: String(spec.tenant ?? tenant).toLowerCase(),
    spec,
    keys: [
      nameKey(kind.name, name),
      id === undefined ? newKey(object.address) : idKey(kind.name, id),
      ...(tags.provides ?? []).map((tag) => tagKey(tag, tenant)),
    ],
    links: [
      ...referencesIn(kind.schema, spec).map((reference) => referenceLink(reference, directory)),
      ...texts.flatMap(mentionLinks),
      ...TAG_LINKS.flatMap((type) => [...new Set(tags[type])].map((tag) => ({ type, keys: [tagKey(tag, tenant)] }))),
    ],
  };
}

/** A text on the appliance. Nothing links to one. */
export function textVertex(kind: Kind, text: MentioningText, tenant: string): Vertex {
  const { label } = text;
  const object = { kind: kind.name, name: label, address: label };
  return { kind, object, label, tenant: tenant.toLowerCase(), spec: {}, keys: [], links: mentionLinks(text) };
}

export function mentionLinks({ label, mentions }: MentioningText): Link[] {
  return mentions.map((mention) => {
    const { kind, name, only } = mention;
    return {
      type: 'mention',
      targetKind: kind,
      keys: [nameKey(kind, name), idKey(kind, name)],
      only,
      text: label,
      mention,
    };
  });
}

function referenceLink(reference: Reference, directory: Directory | undefined): Link {
  const { kind, ref, only } = reference;
  const link = { type: 'reference', targetKind: kind } as const;
  if (typeof ref !== 'string') return { ...link, keys: [idKey(kind, ref.id)] };
  const entry = directory?.resolve(reference);
  if (!entry) return { ...link, keys: [nameKey(kind, ref)], only };
  return { ...link, keys: [entry.id === undefined ? newKey(entry.address) : idKey(kind, entry.id)] };
}

/** The texts that a manifest or a step holds. Only an object with attached files has any. */
export function textsOf(kind: Kind, object: Wanted<JsonObject>): readonly MentioningText[] {
  return (object.attachment && kind.dependencies?.tags?.(object).texts) || [];
}
