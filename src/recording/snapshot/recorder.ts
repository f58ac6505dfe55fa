import { type Call, VraClient } from '../../vra/client.js';
import { isErrorAnswer, RequestError, Unanswered } from '../../vra/errors.js';
import type { ListOptions } from '../../vra/paging.js';
import type { WireResponse } from '../../vra/wire.js';
import type { SecretFilter } from '../secrets/filter.js';
import { repeatsInputs } from '../secrets/places.js';
import type { Answer } from './format.js';
import { LIST, questionOf } from './question.js';

/**
 * A client that only reads, asks each question once, and keeps the answer. It sits above the retries and the paging, so
 * it keeps what a run would have gone by: whole listings, and only those failures that lasted.
 */
export class Recorder extends VraClient {
  /** Rejects at the first failure that says nothing about the appliance's objects, such as a lost connection. */
  readonly brokenOff: Promise<never>;
  readonly #answers = new Map<string, Answer>();
  readonly #asked = new Map<string, Promise<unknown>>();
  readonly #downloads = new Map<string, Promise<unknown>>();
  #breakOff: (error: unknown) => void = () => undefined;

  constructor(...args: ConstructorParameters<typeof VraClient>) {
    super(...args);
    this.brokenOff = new Promise((_resolve, reject) => {
      this.#breakOff = reject;
    });
    this.brokenOff.catch(() => undefined);
  }

  override async list<Row>(path: string, options: ListOptions<Row> = {}): Promise<Row[]> {
    const call = { method: 'GET', path } as const;
    const { rows } = await this.#once(this.#asked, questionOf(LIST, path, options.query), call, async () => {
      // Each row turns into its text as it arrives, which takes far less memory.
      const asText = (row: unknown): Buffer => Buffer.from(JSON.stringify(row));
      const texts = await super.list<unknown>(path, { ...options, slim: asText });
      return { type: 'rows', rows: texts as Buffer[] };
    });
    const { slim = (row: Row): Row => row } = options;
    return rows.map((row) => slim(JSON.parse(row.toString())));
  }

  override async json<T>(call: Call): Promise<T> {
    const { body } = await this.#once(this.#asked, questionFor(call), call, async () => ({
      type: 'json',
      body: Buffer.from(JSON.stringify(await super.json(call))),
    }));
    return JSON.parse(body.toString());
  }

  override async send(call: Call): Promise<WireResponse> {
    const { body } = await this.#once(this.#downloads, questionFor(call), call, async () => ({
      type: 'bytes',
      body: (await super.send(call)).body,
    }));
    return { status: 200, headers: {}, body, elapsedMs: 0 };
  }

  /** Only its caller can tell that a download is cut short. It then pauses and asks again, and needs a fresh answer. */
  override pause(attempt: number, error?: RequestError): Promise<void> {
    if (!error) this.#downloads.clear();
    return super.pause(attempt, error);
  }

  /** The answers without their secrets. One that is too damaged to be cleaned is left out. */
  answersThrough(filter: SecretFilter, hidesInputs: boolean): Map<string, Answer> {
    const answers = [...this.#answers];
    filter.learn(
      answers.flatMap(([, answer]) => ('rows' in answer ? answer.rows : 'body' in answer ? answer.body : [])),
    );
    return new Map(
      answers.flatMap(([question, answer]) => {
        const clean = cleaned(answer, filter, hidesInputs && repeatsInputs(question));
        return clean ? [[filter.name(question), clean]] : [];
      }),
    );
  }

  #once<T extends Answer>(
    memory: Map<string, Promise<unknown>>,
    question: string,
    { method, path }: Call,
    ask: () => Promise<T>,
  ): Promise<T> {
    const keep = (answer: T): T => {
      this.#answers.set(question, answer);
      return answer;
    };
    const keepFailure = (error: unknown): never => {
      if (isAboutTheQuestion(error)) {
        const { hint, status, serverCodes, webPage } = error;
        // The client that replays the failure puts the method and the path in front again.
        const message = error.message.replace(`${method} ${path}: `, '');
        this.#answers.set(question, { type: 'failure', failure: { message, hint, status, serverCodes, webPage } });
      } else this.#breakOff(error);
      throw error;
    };
    if (!memory.has(question)) memory.set(question, ask().then(keep, keepFailure));
    return memory.get(question) as Promise<T>;
  }
}

/** Throws for a call that must not be sent. An upload for validation changes nothing, but no later plan would match it. */
function questionFor({ method, path, query, json, form, readOnly = method === 'GET' }: Call): string {
  if (!readOnly || form) throw new Unanswered(`${method} ${path}: a snapshot only reads`);
  return questionOf(method, path, query, json);
}

/** An error status, or a listing that does not add up. */
function isAboutTheQuestion(error: unknown): error is RequestError {
  if (!(error instanceof RequestError) || error.code === 'login') return false;
  return error.outcome === 'refused' || isErrorAnswer(error);
}

function cleaned(answer: Answer, filter: SecretFilter, hidesInputs: boolean): Answer | undefined {
  if (answer.type === 'failure')
    return { ...answer, failure: { ...answer.failure, message: filter.error(answer.failure.message) } };
  if (answer.type === 'rows') {
    const rows = answer.rows.map((row) => filter.body(row, { hidesInputs }));
    return rows.every((row) => row !== undefined) ? { ...answer, rows } : undefined;
  }
  const body = filter.body(answer.body, { hidesInputs });
  return body && { ...answer, body };
}
