import type { JsonObject } from '../core/json.js';
import { apiPath, type VraClient } from '../vra/client.js';
import type { Api, Live } from './kind.js';

interface Collection<S extends JsonObject, R> {
  readonly path: string;
  decode(raw: R, vra: VraClient): Live<S, R> | Promise<Live<S, R>>;
  /** Starts a look-up that `decode` needs, so that it runs beside the listing. */
  prepare?(vra: VraClient): Promise<unknown>;
}

/** The calls that are alike for every plain REST collection, whose rows are whole objects. */
export function restCollection<S extends JsonObject, R>({
  path,
  decode,
  prepare,
}: Collection<S, R>): Pick<Api<S, R>, 'list' | 'read' | 'remove'> {
  return {
    async list(vra, $filter) {
      const [rows] = await Promise.all([vra.list<R>(path, { query: { $filter } }), prepare?.(vra)]);
      return Promise.all(rows.map((raw) => decode(raw, vra)));
    },
    async read(vra, id) {
      const raw = await vra.find<R>(path + apiPath`/${id}`);
      return raw && decode(raw, vra);
    },
    async remove(vra, live) {
      await vra.delete(path + apiPath`/${live.id}`);
      return {};
    },
  };
}
