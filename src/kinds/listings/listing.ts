import type { JsonObject } from '../../core/json.js';
import type { VraClient } from '../../vra/client.js';

/** Something that `vraform get` can show. */
export interface Listing {
  /** The argument of `get`: "compute-resources". */
  readonly name: string;
  readonly description: string;
  /** Who may read it, for messages. */
  readonly role: string;
  /** The options that `rows` honours. Any other is refused rather than ignored. */
  readonly accepts: readonly (keyof ListingOptions)[];
  /** Its rows are a kind's live objects. */
  readonly isOfAKind?: boolean;
  /** Each row has the same keys, `name` first and `id` last. A nested `children` list is shown indented. */
  rows(vra: VraClient, options: ListingOptions): Promise<JsonObject[]>;
}

export interface ListingOptions {
  /** An OData expression, passed to the server as it is. */
  readonly filter?: string;
  readonly type?: string;
  readonly computeResource?: string;
  readonly businessGroup?: string;
}
