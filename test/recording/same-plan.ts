import { Socket } from 'node:net';
import { join } from 'node:path';
import { expect, vi } from 'vitest';
import { takeSnapshot } from '../../src/actions/snapshot.js';
import { VraformError } from '../../src/index.js';
import { scratchFolder } from '../support/cli.js';
import { isWrite } from '../support/rig.js';

/** All that a snapshot may lack: content validation, a property group, an unseen user, and another user's catalog. */
const MAY_LACK =
  /the snapshot holds no answer to (POST \S+\/validate|GET \S+\/(propertygroups|principals|groups)\/[^/]+|GET \S+\/entitledCatalogItemViews)\.$/;
/** What a live plan says from the answers to those. */
const ONLY_THE_APPLIANCE =
  /^(The appliance('s validation| warns about)|There is no user or group)|is an alias|which the appliance lacks/;

/** Resolves to the file. By default there is no project, so nothing tells the snapshot what a plan will ask. */
export async function snapshotOf(rig, options = {}) {
  const file = join(scratchFolder(), 'appliance.snapshot');
  const requests = await rig.requestsOf(() => takeSnapshot(file, rig.options({ dir: scratchFolder(), ...options })));
  expect(requests.filter((request) => isWrite(request) || /\/(enable|disable)$/.test(request.path))).toEqual([]);
  return file;
}

/** Runs `work` with no variable set, and requires that it opens no socket. */
export async function offline(snapshot, work) {
  const connect = vi.spyOn(Socket.prototype, 'connect');
  try {
    return await work({ snapshot, env: {} });
  } finally {
    expect(connect).not.toHaveBeenCalled();
    connect.mockRestore();
  }
}

async function outcomeOf(planning) {
  try {
    const { snapshot, warnings, ...plan } = await planning;
    return { plan, findings: warnings };
  } catch (error) {
    if (!(error instanceof VraformError)) throw error;
    return {
      code: error.code,
      findings: error.diagnostics.length > 0 ? error.diagnostics : [{ message: error.message }],
    };
  }
}

/** Requires that the project plans from the snapshot as it does live. Resolves to the live `{ plan }` or `{ code }`. */
export async function expectSamePlan(rig, snapshot, options = {}, title = '') {
  const live = await outcomeOf(rig.plan(options));
  const replayed = await offline(snapshot, (more) => outcomeOf(rig.plan({ ...options, ...more })));
  const unchecked = replayed.findings.filter(({ message }) => MAY_LACK.test(message));
  const isExcused = ({ message, address }) =>
    ONLY_THE_APPLIANCE.test(message) &&
    !replayed.findings.some((each) => each.message === message) &&
    (replayed.code !== undefined || unchecked.some((each) => each.address === address));
  const findings = live.findings.filter((finding) => !isExcused(finding));
  const isExcusedRefusal = live.code && !replayed.code && !findings.some(({ severity }) => severity !== 'warning');
  if (!isExcusedRefusal) {
    const rest = replayed.findings.filter((finding) => !unchecked.includes(finding));
    expect({ ...replayed, findings: rest }, title).toEqual({ ...live, findings });
  }
  return live;
}
