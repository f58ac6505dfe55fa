import { RequestError, Unanswered } from '../../vra/errors.js';
import type { Wire, WireRequest, WireResponse } from '../../vra/wire.js';
import type { Answer } from './format.js';
import { rowsMatching } from './odata.js';
import { LIST, questionOf } from './question.js';

const DEFAULT_LIMIT = 20;

/** Takes the place of the transport, and answers from a snapshot. It opens no connection. */
export class Replay implements Wire {
  readonly #answers: Map<string, Answer>;

  constructor(answers: ReadonlyMap<string, Answer>) {
    this.#answers = new Map(answers);
  }

  async exchange({ method, target, body }: WireRequest): Promise<WireResponse> {
    const [path = '', search] = target.split('?');
    const query = Object.fromEntries(new URLSearchParams(search));
    const sent = typeof body === 'string' ? JSON.parse(body) : undefined;
    const isPage = method === 'GET' && 'limit' in query;
    const answer =
      this.#answers.get(questionOf(method, path, query, sent)) ?? (isPage ? this.#listing(path, query) : undefined);
    if (!answer) throw new Unanswered(`the snapshot holds no answer to ${method} ${path}`);
    // However it failed then, asking the file again would change nothing.
    if (answer.type === 'failure')
      throw new RequestError(answer.failure.message, { ...answer.failure, outcome: 'refused' });
    const bytes = answer.type === 'rows' ? pageOf(answer.rows, query) : answer.body;
    return { status: 200, headers: {}, body: bytes, elapsedMs: 1 };
  }

  close(): void {
    // There is no connection to end.
  }

  /** The appliance's own answer to the filter if the file has one, and else the rows of the whole listing that match. */
  #listing(path: string, query: Readonly<Record<string, string>>): Answer | undefined {
    const question = questionOf(LIST, path, query);
    const { $filter, ...unfiltered } = query;
    if (this.#answers.has(question) || $filter === undefined) return this.#answers.get(question);
    const whole = this.#answers.get(questionOf(LIST, path, unfiltered));
    if (whole?.type !== 'rows') return whole;
    const matching: Answer = { type: 'rows', rows: rowsMatching($filter, whole.rows) };
    this.#answers.set(question, matching);
    return matching;
  }
}

function pageOf(rows: readonly Buffer[], query: Readonly<Record<string, string>>): Buffer {
  const [page, limit] = [Number(query.page ?? 1), Number(query.limit ?? DEFAULT_LIMIT)];
  const comma = Buffer.from(',');
  return Buffer.concat([
    Buffer.from('{"content":['),
    ...rows.slice((page - 1) * limit, page * limit).flatMap((row, index) => (index > 0 ? [comma, row] : [row])),
    Buffer.from(`],"metadata":{"totalElements":${rows.length}}}`),
  ]);
}
