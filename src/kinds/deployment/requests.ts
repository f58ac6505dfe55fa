import { setTimeout as sleep } from 'node:timers/promises';
import { VraformError } from '../../core/errors.js';
import { isRecord } from '../../core/json.js';
import { apiPath, type VraClient } from '../../vra/client.js';
import { hasStatus, RequestError } from '../../vra/errors.js';
import type { LiteralMap } from '../../vra/literals.js';
import { MARKER_FILTER, readMarker } from '../../vra/marker.js';
import { odataText } from '../../vra/paging.js';
import { createdId, parseJson } from '../../vra/responses.js';
import type { Run } from '../kind.js';

export const CONSUMER = '/catalog-service/api/consumer';
export const REQUESTS = `${CONSUMER}/requests`;

export type Labelled = { id: string; label?: string | null };
export type Organization = { subtenantRef?: string | null; subtenantLabel?: string | null };

/** A request for a catalog item, or for an action on a resource. */
export interface CatalogRequest {
  id: string;
  requestNumber?: number;
  state?: string;
  phase?: string;
  executionStatus?: string;
  waitingStatus?: string;
  description?: string | null;
  reasons?: string | null;
  requestedFor?: string;
  requestedBy?: string;
  requestedItemName?: string;
  organization?: Organization | null;
  dateCreated?: string;
  lastUpdated?: string;
  requestCompletion?: { completionDetails?: string | null } | null;
  requestData?: LiteralMap | null;
  catalogItemRef?: Labelled | null;
  resourceRef?: Labelled | null;
  resourceActionRef?: Labelled | null;
}

const ENDED_STATES = ['SUCCESSFUL', 'PARTIALLY_SUCCESSFUL', 'FAILED', 'PRE_REJECTED', 'POST_REJECTED'];
const OPEN_FILTER = ENDED_STATES.map((state) => `state ne '${state}'`).join(' and ');
const FIRST_POLL_MS = 50;
const SLOWEST_POLL_MS = 10_000;
const FAILED_POLLS = 3;

export function isOpen({ state = '', phase = '', executionStatus }: CatalogRequest): boolean {
  if (ENDED_STATES.includes(state) || state === 'UNSUBMITTED' || state === 'DELETED') return false;
  return executionStatus !== 'STOPPED' || /^(IN_PROGRESS|PENDING_)/.test(phase);
}

/** Every request passes through the approval states; only some wait there. */
function awaitsApproval({ state = '', waitingStatus }: CatalogRequest): boolean {
  return /^PENDING_(PRE|POST)_APPROVAL$/.test(state) && waitingStatus !== 'NOT_WAITING';
}

export function succeeded({ state, phase }: CatalogRequest): boolean {
  return state !== 'PARTIALLY_SUCCESSFUL' && (phase ?? state) === 'SUCCESSFUL';
}

export function isProvisioning(request: CatalogRequest): boolean {
  return !request.resourceRef && !request.resourceActionRef;
}

export function isDestroy({ resourceActionRef }: CatalogRequest): boolean {
  return /destroy/i.test(resourceActionRef?.label ?? '');
}

/** Where a request stands, as a sentence. For one that did not succeed, it includes the appliance's reason. */
export function standingOf(request: CatalogRequest): string {
  const { requestNumber, id, requestedItemName, state = '', phase } = request;
  const subject = `Request ${requestNumber ?? id}${requestedItemName ? ` (${requestedItemName})` : ''}`;
  if (isOpen(request)) return `${subject} ${awaitsApproval(request) ? 'is awaiting approval' : 'is in progress'}.`;
  if (succeeded(request)) return `${subject} succeeded.`;
  const reason = request.requestCompletion?.completionDetails?.trim().replace(/\.$/, '');
  let end = state === 'PARTIALLY_SUCCESSFUL' ? 'succeeded only in part' : 'failed';
  if (phase === 'REJECTED' || state.endsWith('REJECTED')) end = 'was rejected';
  return `${subject} ${end}${reason ? `: ${reason}` : ''}.`;
}

export function readRequest(vra: VraClient, id: string): Promise<CatalogRequest> {
  return vra.get<CatalogRequest>(REQUESTS + apiPath`/${id}`);
}

export function markedRequests(vra: VraClient): Promise<CatalogRequest[]> {
  return requestsWhere(vra, MARKER_FILTER, ({ description }) => readMarker(description) !== undefined);
}

export function openRequests(vra: VraClient): Promise<CatalogRequest[]> {
  return requestsWhere(vra, OPEN_FILTER, isOpen);
}

/** The actions that were requested on one resource, the oldest first. */
export async function requestsOn(vra: VraClient, resourceId: string): Promise<CatalogRequest[]> {
  const filter = `resource/id eq ${odataText(resourceId)}`;
  const requests = await requestsWhere(vra, filter, ({ resourceRef }) => resourceRef?.id === resourceId);
  return requests.sort((a, b) => (a.requestNumber ?? 0) - (b.requestNumber ?? 0));
}

/** There may be very many requests, so the appliance filters them if it can. `fits` filters them again in any case. */
async function requestsWhere(
  vra: VraClient,
  filter: string,
  fits: (request: CatalogRequest) => boolean,
): Promise<CatalogRequest[]> {
  const list = ($filter?: string): Promise<CatalogRequest[]> =>
    vra.list<CatalogRequest>(REQUESTS, {
      query: { $filter },
      orderBy: ['id', 'requestNumber asc'],
      slim: (request) => (fits(request) ? request : { ...request, requestData: undefined }),
    });
  const rows = await list(filter).catch((error: unknown) => {
    if (hasStatus(error, 400, 500)) return list();
    throw error;
  });
  return rows.filter(fits);
}

/** Sends a request once, and returns its id. */
export async function submit(vra: VraClient, path: string, json: unknown): Promise<string> {
  const response = await vra.send({ method: 'POST', path, json });
  const id = createdId(response) ?? idInBody(() => parseJson(response));
  if (id) return id;
  throw new RequestError(`POST ${path}: the request was accepted, but its id is unknown`, { outcome: 'running' });
}

function idInBody(parse: () => unknown): string | undefined {
  try {
    const body = parse();
    return isRecord(body) && typeof body.id === 'string' ? body.id : undefined;
  } catch {
    // The request was accepted. `submit` reports the missing id with an error that never leads to a second try.
    return undefined;
  }
}

/** Waits on the appliance. All the waits of one step share its time limit. */
export class Waiter {
  readonly #vra: VraClient;
  readonly #run: Run;
  readonly #deadline: number;

  constructor(vra: VraClient, run: Run) {
    this.#vra = vra;
    this.#run = run;
    this.#deadline = Date.now() + run.timeoutMs;
  }

  /** Why the step must stop waiting. Undefined while it may go on. */
  get stopped(): string | undefined {
    if (this.#run.signal.aborted) return 'The wait was interrupted.';
    return Date.now() >= this.#deadline ? 'The wait timed out.' : undefined;
  }

  /** Asks until the answer is `done` or the wait stops, and returns the last answer. */
  async until<T>(ask: () => Promise<T>, done: (answer: T) => boolean): Promise<T> {
    let failures = 0;
    for (let delay = FIRST_POLL_MS; ; delay = Math.min(delay * 1.5, SLOWEST_POLL_MS)) {
      try {
        const answer = await ask();
        if (done(answer) || this.stopped) return answer;
        failures = 0;
      } catch (error) {
        const passing = error instanceof RequestError && error.code !== 'login';
        if (!passing || ++failures === FAILED_POLLS || this.stopped) throw error;
      }
      const wait = Math.max(0, Math.min(delay, this.#deadline - Date.now()));
      // An abort only ends the sleep; `stopped` reports it.
      await sleep(wait, undefined, { signal: this.#run.signal }).catch(() => undefined);
    }
  }

  /** The request once it has ended or awaits approval, or as it stands when the wait stops. */
  watch(id: string): Promise<CatalogRequest> {
    let reported = '';
    const look = async (): Promise<CatalogRequest> => {
      const request = await readRequest(this.#vra, id);
      const standing = standingOf(request);
      if (isOpen(request) && standing !== reported) this.#run.progress(standing);
      reported = standing;
      return request;
    };
    return this.until(look, (request) => !isOpen(request) || awaitsApproval(request));
  }

  /** Returns what is still pending, if anything. Throws the server's reason when the request did not succeed. */
  async follow(id: string): Promise<string | undefined> {
    const request = await this.watch(id).catch((error: unknown) => {
      if (error instanceof RequestError) return error;
      throw error;
    });
    if (request instanceof RequestError)
      return `Request ${id} was accepted, but cannot be followed: ${request.message}`;
    if (isOpen(request)) return this.pending(request);
    if (succeeded(request)) return undefined;
    throw new VraformError('appliance', standingOf(request), { hint: 'Put the cause right, then plan again.' });
  }

  pending(request: CatalogRequest): string {
    return awaitsApproval(request) ? standingOf(request) : `${standingOf(request)} ${this.stopped ?? ''}`.trim();
  }
}
