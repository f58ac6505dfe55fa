import type { VraClient } from '../../vra/client.js';
import type { Live } from '../kind.js';

/** What a look-up works with. Only its requests count: what it returns is dropped, and so is a refusal. */
export interface Asking {
  readonly vra: VraClient;
  /** The whole live objects of a kind, in this tenant. Empty if they cannot be read. */
  livesOf(kind: string): Promise<Live[]>;
  /** Asks about all items at once. It resolves to the results of those that were not refused. */
  each<Item, Result>(
    items: Iterable<Item> | Promise<Iterable<Item>>,
    ask: (item: Item) => Result | Promise<Result>,
  ): Promise<Result[]>;
}
