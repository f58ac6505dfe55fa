import { randomUUID } from 'node:crypto';
import type { Fields } from '../http/input.js';
import { type Stamps, stableId } from '../stamps.js';
import { Table } from '../table.js';

export const BLUEPRINT = 'composite-blueprint';
export const BUILT_IN_TENANT = '_internal';

export interface ContentItem extends Stamps {
  /** The UUID that packages and dependencies use. */
  readonly id: string;
  /** The id at the owning service, which is the one in the document. */
  readonly contentId: string;
  readonly contentTypeId: string;
  readonly name: string;
  readonly description: string | null;
  readonly tenantId: string;
  readonly dependencies: readonly string[];
  /** With its secure values. */
  readonly document: Fields;
}

export interface Package extends Stamps {
  readonly id: string;
  readonly name: string;
  readonly description: string | null;
  readonly contents: readonly string[];
  readonly tenantId: string;
}

/** Where an item lies in a zip. */
export function locatorOf(item: Pick<ContentItem, 'contentTypeId' | 'contentId'>): string {
  return `${item.contentTypeId}/${item.contentId}.yaml`;
}

/** A tenant's content, by UUID and by locator. */
export class Library extends Table<ContentItem> {
  readonly #ids = new Map<string, string>();
  readonly #installation = randomUUID();

  constructor() {
    super('content');
  }

  override put(item: ContentItem): ContentItem {
    this.#ids.set(locatorOf(item), item.id);
    return super.put(item);
  }

  /** An id that lasts here, and that no other appliance has. */
  localId(...names: string[]): string {
    return stableId(this.#installation, ...names);
  }

  at(locator: string): ContentItem | undefined {
    return this.find(this.#ids.get(locator) ?? '');
  }

  /** The items and all that they depend on. Dependencies that are gone are skipped. */
  closure(ids: readonly string[]): ContentItem[] {
    const reached = new Set(ids);
    for (const id of reached) for (const dependency of this.find(id)?.dependencies ?? []) reached.add(dependency);
    return [...reached].flatMap((id) => this.find(id) ?? []);
  }
}
