import { PATHS, RAW_HEADER } from './raw.js';
import { manifest, startRig } from './rig.js';

export const policy = (name, spec = {}, metadata = {}) => manifest('ReservationPolicy', name, spec, metadata);

export async function applied(manifests, options = {}) {
  const rig = await startRig(options);
  rig.declare(manifests);
  await rig.converge();
  return rig;
}

/** Answers the first `times` of vraform's requests that `matches` picks with what `react` returns. */
export function when(rig, matches, react, times = 1) {
  let left = times;
  return rig.sandbox.intercept((request) =>
    !request.headers[RAW_HEADER] && matches(request) && left-- > 0 ? react(request) : undefined,
  );
}

/** Does `work` while the first request that `matches` picks is held, and then lets that request through. */
export function meanwhile(rig, matches, work) {
  return when(rig, matches, async (request) => void (await work(request)));
}

export const listsPolicies = ({ method, path }) => method === 'GET' && path === PATHS.ReservationPolicy;

/** Resolves to the id of a policy made in the console. */
export function addPolicy({ raw }, name, description = '') {
  const reservationPolicyTypeId = 'Infrastructure.Reservation.Policy.ComputeResource';
  return raw.post(PATHS.ReservationPolicy, { name, description, reservationPolicyTypeId });
}

export async function policyNames({ raw }) {
  return (await raw.list(PATHS.ReservationPolicy, 'name')).map(({ name }) => name);
}
