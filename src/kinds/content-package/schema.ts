import { type Static, Type } from '@sinclair/typebox';
import type { JsonObject } from '../../core/json.js';
import { choice, fields, setOf } from '../../core/schema.js';

export const schema = fields(
  {
    description: Type.Optional(Type.String({ description: 'Free text.' })),
    source: Type.Optional(
      Type.String({ minLength: 1, description: 'A folder laid out like an export, or a zip. Relative to this file.' }),
    ),
    contents: Type.Optional(
      setOf(
        Type.String({ pattern: '^[^/]+/.+$', 'x-expected': '<type>/<contentId>, such as composite-blueprint/centos' }),
        'Members that are live already or come from another package. `vraform get content` lists them.',
      ),
    ),
    // These have no schema default, because they are not part of what is compared.
    onConflict: Type.Optional(
      choice(['overwrite', 'skip'], {
        description: 'What becomes of an item that exists already. Default: overwrite.',
      }),
    ),
    substitute: Type.Optional(
      Type.Boolean({ description: 'Replaces `${var...}` in the values of the source. Default: false.' }),
    ),
  },
  { description: 'Blueprints and other content to import, and the package record that lists them.' },
);

/** As compared, `contents` names every member, and `items` holds the canonical text of those from `source`. */
export type Spec = Static<typeof schema> & { items?: Record<string, string> };

/** What a step needs of `source`, so that a saved plan runs without the files. Each map is by content key. */
export type Attachment = {
  /** Relative to the project. */
  source?: string;
  onConflict: 'overwrite' | 'skip';
  /** The release that wrote the source's metadata.yaml. */
  productVersion?: string;
  /** The files as they were written, but for their variables. These are uploaded, never the canonical text. */
  texts: Record<string, string>;
  /** With `substitute`: the files that have variables, before those were replaced. */
  written?: Record<string, string>;
  /** Relative to the project. A zip's items have none. */
  paths: Record<string, string>;
  /** The content that each item may use. */
  dependencies: Record<string, string[]>;
  /** The profiles and policies that each blueprint names. */
  named?: Record<string, NamedObject[]>;
  /** The entries of `metadata.ignore` that reach inside items. Each starts with a content key or `*`. */
  ignored?: string[][];
};

/** A network profile or a policy, as a blueprint names it. */
export type NamedObject = {
  kind: 'NetworkProfile' | 'ReservationPolicy';
  /** A policy's type. */
  type?: 'compute' | 'storage';
  /** Its name. Where a field is called `id`, this may be either. */
  name: string;
  location?: { file: string; line: number; column: number };
};

export function attachmentOf({ attachment }: { readonly attachment?: JsonObject }): Attachment {
  return { onConflict: 'overwrite', texts: {}, paths: {}, dependencies: {}, ...attachment };
}

/** Whether the step is from a plan that the first release saved. Every later one writes `ignored`, if only as empty. */
export function isFromFirstRelease(step: { readonly attachment?: JsonObject }): boolean {
  return attachmentOf(step).ignored === undefined;
}
