// What people do to deployments in the console, by raw requests.
import { expect, vi } from 'vitest';
import { CAPACITY } from '../../support/catalog.js';
import { CONSUMER, rawClient } from '../../support/raw.js';
import { startRig } from '../../support/rig.js';

/** A sandbox with room for machines, and `more`. */
export async function startSite(options = {}, ...more) {
  const rig = await startRig({ requestDurationMs: 5, ...options });
  rig.declare(CAPACITY, more);
  await rig.converge();
  return rig;
}

/** Later runs log in as that user. `rig.raw` stays the administrator. */
export function runAs(rig, name) {
  rig.env.VRA_USERNAME = `${name}@example.com`;
  return rawClient({ ...rig.env });
}

export const isSubmission = ({ method, path }) => method === 'POST' && /CatalogItems\/.*\/requests$/.test(path);

export async function submit({ raw }, path, edit) {
  const id = await raw.post(path, edit(await raw.get(`${path}/template`)));
  await vi.waitFor(async () => expect((await raw.get(`${CONSUMER}/requests/${id}`)).state).toBe('SUCCESSFUL'), {
    timeout: 30_000,
  });
}

export async function runAction(rig, resourceId, name, data = {}) {
  const actions = `${CONSUMER}/resources/${resourceId}/actions`;
  const { id } = (await rig.raw.list(actions)).find((action) => action.name === name);
  await submit(rig, `${actions}/${id}/requests`, (template) => ({ ...template, data }));
}

export async function deploymentsIn({ raw }) {
  return (await raw.list(`${CONSUMER}/resourceViews`, 'name')).filter((view) => !view.parentResourceId);
}
