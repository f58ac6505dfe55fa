import { VraformError } from '../../core/errors.js';
import { Redactor } from '../../core/redactor.js';
import { snapshotText } from '../../core/snapshot-note.js';
import { VraClient } from '../../vra/client.js';
import { type Connection, resolveConnection } from '../../vra/connection.js';
import { withTraceHint } from '../../vra/errors.js';
import type { RunOptions } from '../options.js';
import { settingsOf } from './settings.js';
import { connectionToSnapshot, snapshotNoteOf } from './snapshot-file.js';

/** The appliance that the chosen environment and the `VRA_` variables agree on. */
export function connectionOf(options: RunOptions, settings = settingsOf(options)): Connection {
  const { environment } = settings;
  const { env = process.env, snapshot } = options;
  const destination = environment && { ...environment, name: `the environment ${environment.name}` };
  const connection =
    snapshot === undefined ? resolveConnection(env, destination) : connectionToSnapshot(snapshot, env, destination);
  for (const name of environment ? [] : settings.environments) {
    const { url, tenant = connection.tenant } = settingsOf({ ...options, environment: name }).environment ?? {};
    // Without this, production could be given the default variables by mistake.
    if (url && URL.canParse(url) && new URL(url).origin === connection.url && tenant === connection.tenant) {
      const message = `${snapshot ?? 'VRA_URL'} points to the appliance of the environment ${name}, but no environment is chosen.`;
      throw new VraformError('usage', message, { hint: `Pass --env ${name}.` });
    }
  }
  return connection;
}

/** Runs `work` with one token, and logs out whatever happens. */
export async function withAppliance<T>(
  options: RunOptions,
  work: (vra: VraClient) => Promise<T>,
  connection = connectionOf(options),
  Client = VraClient,
): Promise<T> {
  if (options.insecure) {
    const message = 'The certificate is not verified (--insecure), so anyone on the way could read the credentials.';
    const hint = 'Set `caFile` or VRA_CA_FILE instead.';
    options.onEvent?.({ type: 'warning', diagnostic: { severity: 'warning', message, hint } });
  }
  if (options.legacyTls) {
    const message =
      'TLS 1.0, SHA-1 signatures and short keys are accepted (--legacy-tls), and all of them can be broken.';
    const hint = 'Update the load balancer or its certificate. `vraform doctor --legacy-tls` tells what needs it.';
    options.onEvent?.({ type: 'warning', diagnostic: { severity: 'warning', message, hint } });
  }
  const redactor = new Redactor();
  const trace =
    options.trace === undefined
      ? undefined
      : (await import('./trace-file.js')).startTrace(options.trace, connection.url, redactor, options.onEvent);
  const vra = new Client(connection, { ...options, redactor, onExchange: trace?.onExchange });
  try {
    return await work(vra);
  } catch (error) {
    throw asReported(error, vra);
  } finally {
    await vra.close();
    trace?.finish();
  }
}

/** For reads only: gives up waiting on Ctrl-C. */
export function interruptible<T>(work: Promise<T>, signal: AbortSignal | undefined): Promise<T> {
  return new Promise((resolve, reject) => {
    const stop = (): void => reject(new VraformError('interrupted', 'Interrupted. Nothing was changed.'));
    if (signal?.aborted) stop();
    signal?.addEventListener('abort', stop, { once: true });
    work.then(resolve, reject).finally(() => signal?.removeEventListener('abort', stop));
  });
}

/** The error without secrets, and with the advice that fits this run. */
function asReported(error: unknown, vra: VraClient): unknown {
  const { redactor } = vra;
  if (error instanceof VraformError) {
    const diagnostics = error.diagnostics.map((each) => ({ ...each, message: redactor.redact(each.message) }));
    const snapshot = snapshotNoteOf(vra);
    const hint = snapshot ? `${error.hint ?? ''} This is ${snapshotText(snapshot)}.`.trim() : withTraceHint(error);
    return new VraformError(error.code, redactor.redact(error.message), { hint, diagnostics });
  }
  if (error instanceof Error) {
    error.message = redactor.redact(error.message);
    error.stack &&= redactor.redact(error.stack);
  }
  return error;
}
