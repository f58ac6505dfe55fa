import { PATHS } from '../../support/raw.js';
import { manifest, startRig, vsphere } from '../../support/rig.js';

export const reservation = (name, spec = {}, metadata = {}) => manifest('Reservation', name, vsphere(spec), metadata);
export const policy = (name, spec = {}, metadata = {}) => manifest('ReservationPolicy', name, spec, metadata);

/** A rig on which these manifests are applied. */
export async function applied(manifests, settings = undefined, options = {}) {
  const rig = await startRig();
  if (settings) rig.configure(typeof settings === 'function' ? settings(rig) : settings);
  rig.declare(manifests);
  await rig.converge(options);
  return rig;
}

export const liveNames = async (rig, kind) => (await rig.raw.list(PATHS[kind])).map(({ name }) => name);
export const warningsOf = ({ warnings }) => warnings.map(({ message, hint = '' }) => `${message} ${hint}`).join('\n');
export const here = (rig) => ({ url: rig.env.VRA_URL, tenant: rig.env.VRA_TENANT });
