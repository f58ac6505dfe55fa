import { expect, onTestFinished } from 'vitest';
import { stringify } from 'yaml';
import { apply, drift, plan, VraformError } from '../../src/index.js';
import { startSandbox } from '../../src/sandbox/index.js';
import { runCli, scratchFolder, startCli } from './cli.js';
import { writeFiles } from './project.js';
import { rawClient } from './raw.js';

export const RELEASES = ['7.0', '7.6'];

export function manifest(kind, name, spec = {}, metadata = {}) {
  return { apiVersion: 'vraform/v1', kind, metadata: { name, ...metadata }, spec };
}

/** The smallest vSphere reservation that the sandbox takes. */
export function vsphere(spec = {}) {
  return {
    type: 'vsphere',
    businessGroup: 'Development',
    computeResource: 'Cluster-A',
    memoryMB: 4096,
    storage: [{ path: 'datastore-1', sizeGB: 100 }],
    networks: [{ path: 'VM Network' }],
    ...spec,
  };
}

export function externalProfile(spec = {}) {
  const ranges = [{ name: 'servers', start: '10.20.0.10', end: '10.20.0.29' }];
  return { type: 'external', subnetMask: '255.255.255.0', gateway: '10.20.0.1', ranges, ...spec };
}

/** Whether a request changes anything. Logins and the POSTs that only ask do not, and two GETs of a form do. */
export function isWrite({ method, path }) {
  if (/\/requestform\/(en|dis)able$/.test(path)) return true;
  return method !== 'GET' && method !== 'HEAD' && !/\/tokens(\/|$)|\/values$|\/validate$/.test(path);
}

/** Everything that a `VraformError` says, as one text. Fails if the promise does not reject with one. */
export async function refusal(promise) {
  const error = await promise.then(
    (value) => new Error(`Expected a refusal, but got ${JSON.stringify(value)}`),
    (thrown) => thrown,
  );
  if (!(error instanceof VraformError)) throw error;
  const place = ({ location }) => (location ? `${location.file}:${location.line}` : '');
  const lines = error.diagnostics.map(
    (each) => `${each.address ?? ''} ${place(each)} ${each.message} ${each.hint ?? ''}`,
  );
  return [`[${error.code}] ${error.message} ${error.hint ?? ''}`, ...lines].join('\n');
}

/** Puts the diagnostics into the message, where a failing test shows them. */
async function explained(promise) {
  try {
    return await promise;
  } catch (error) {
    throw new Error(await refusal(Promise.reject(error)));
  }
}

/** A sandbox and an empty project, for one test. `options` are the sandbox's. */
export async function startRig(options = {}) {
  const sandbox = await startSandbox(options);
  onTestFinished(() => sandbox.close());
  const dir = scratchFolder();
  const rig = {
    sandbox,
    dir,
    /** Add secrets here. */
    env: { ...sandbox.env },
    raw: rawClient(sandbox.env),

    /** Writes files, by their path in the project. */
    write: (files) => writeFiles(dir, files),
    /** Makes these the manifests of main.yaml. */
    declare: (...manifests) =>
      rig.write({
        'main.yaml': manifests
          .flat()
          .map((each) => stringify(each))
          .join('---\n'),
      }),
    configure: (settings) => rig.write({ 'vraform.yaml': stringify(settings) }),

    options: (more = {}) => ({ dir, env: rig.env, retryDelayMs: 1, ...more }),
    plan: (more = {}) => plan(rig.options(more)),
    apply: (more = {}) => apply(rig.options(more)),
    drift: (more = {}) => drift(rig.options(more)),
    cli: (args, env = {}) => runCli(args, { cwd: dir, env: { ...rig.env, ...env } }),
    startCli: (args, env = {}) => startCli(args, { cwd: dir, env: { ...rig.env, ...env } }),

    /** The requests that `work` causes. */
    async requestsOf(work) {
      const start = sandbox.requests.length;
      await work();
      return sandbox.requests.slice(start);
    },

    /** Applies, and requires that every step is done and that a second plan is empty. Resolves to the first plan. */
    async converge(more = {}) {
      let first: unknown;
      const confirm = (made) => {
        first = made;
        return true;
      };
      const result = await explained(rig.apply({ ...more, confirm }));
      const unfinished = result.steps.filter(({ status }) => status !== 'done');
      expect(unfinished, JSON.stringify(unfinished)).toEqual([]);
      const requests = await rig.requestsOf(async () => {
        expect((await explained(rig.plan({ ...more, rotate: undefined }))).steps).toEqual([]);
      });
      expect(requests.filter(isWrite)).toEqual([]);
      return first;
    },
  };
  return rig;
}

/** A plan's steps as "action Kind/name". */
export function stepsOf({ steps }) {
  return steps.map(({ action, address }) => `${action} ${address}`);
}
