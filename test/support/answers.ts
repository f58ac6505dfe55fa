// Ways to make the sandbox answer vraform as another server would. The tests' own requests pass untouched.
import { RAW_HEADER } from './raw.js';

export const NO_ROWS = { status: 200, body: { content: [], metadata: { totalElements: 0 } } };
export const failing = (status) => ({ status, body: { errors: [{ code: 10101, message: 'Not here.' }] } });
/** The ways in which a list can be out of reach. */
export const UNAVAILABLE = [
  ['missing', failing(404)],
  ['forbidden', failing(403)],
  ['empty', NO_ROWS],
];

/** `reply` is an answer, or a function from the request to one. Returns a function that ends this. */
export function answer(rig, path, reply) {
  return rig.sandbox.intercept((request) => {
    if (request.headers[RAW_HEADER] || !path.test(request.path)) return undefined;
    return typeof reply === 'function' ? reply(request) : reply;
  });
}

/** Passes the sandbox's own answer to each GET of `path`, as text, through `edit`. */
export function rewrite(rig, path, edit) {
  return answer(rig, path, async (request) => {
    if (request.method !== 'GET') return undefined;
    const body = await rig.raw.get(`${request.path}?${new URLSearchParams(request.query)}`);
    return { status: 200, body: JSON.parse(edit(JSON.stringify(body))) };
  });
}
