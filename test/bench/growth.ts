import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { stringify } from 'yaml';
import { writeEstate } from './estate.js';
import { vraform } from './processes.js';

const KINDS = ['ReservationPolicy', 'KeyPair', 'NetworkProfile', 'Reservation', 'ContentPackage'];
const NO_LIMIT = ['--max-deletes', '100000'];

/** A project that declares one policy and owns the whole estate, so its plan deletes all of the estate. */
function writeSweeper(dir, settings, metadata) {
  const kept = { apiVersion: 'vraform/v1', kind: 'ReservationPolicy', metadata: { name: 'kept', ...metadata } };
  writeFileSync(join(dir, 'vraform.yaml'), stringify({ owns: KINDS.map((kind) => `${kind}/*`), ...settings }));
  writeFileSync(join(dir, 'kept.yaml'), stringify({ ...kept, spec: {} }));
}

/** Applies an estate, plans its deletion alone and beside a second environment, and undoes the apply. */
export async function timeLifeOfEstate(folder, thousands, env) {
  const [estate, alone, shared] = [folder(), folder(), folder()];
  writeEstate(estate, thousands);
  writeSweeper(alone);
  // The second environment is on the same appliance, and declares as many objects again under other names.
  const here = { url: env.VRA_URL, tenant: env.VRA_TENANT };
  writeSweeper(shared, { environments: { dev: here, prod: here } }, { environments: ['dev'] });
  writeEstate(shared, thousands, { prefix: 'prod-', environments: ['prod'] });
  return {
    'A first apply': await vraform(['apply', estate, '--auto-approve'], env),
    'A plan that deletes all': await vraform(['plan', alone, ...NO_LIMIT], env),
    'The same beside a second environment': await vraform(['plan', shared, '--env', 'dev', ...NO_LIMIT], env),
    'The undo of the first apply': await vraform(['undo', estate, '--auto-approve', ...NO_LIMIT], env),
  };
}
