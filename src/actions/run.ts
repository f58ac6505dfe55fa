import { setImmediate as breathe } from 'node:timers/promises';
import type { Diagnostic } from '../core/errors.js';
import { isError, VraformError } from '../core/errors.js';
import type { Declared, ProjectSettings } from '../core/project.js';
import type { Redactor } from '../core/redactor.js';
import { parseSelector, type Selector } from '../core/selector.js';
import { count, nearestHint, quote } from '../core/text.js';
import type { Scope } from '../engine/read/goals.js';
import { kindNamed } from '../engine/read/identity.js';
import { Reader } from '../engine/read/reader.js';
import { referencedKinds } from '../engine/read/references.js';
import { kinds } from '../kinds/index.js';
import { loadManifests } from '../manifest/load/manifests.js';
import { loadSettings } from '../manifest/load/settings.js';
import { VraClient } from '../vra/client.js';
import { type Connection, resolveConnection } from '../vra/connection.js';
import type { PlanOptions, ProjectOptions, RunOptions } from './options.js';

/** A valid project, and an open line to its appliance. */
export interface ProjectRun {
  readonly reader: Reader;
  readonly settings: ProjectSettings;
  readonly objects: readonly Declared[];
  readonly warnings: readonly Diagnostic[];
  readonly scope: Scope;
}

export function settingsOf({ dir = '.', environment, vars }: ProjectOptions): ProjectSettings {
  return loadSettings(dir, { environment, vars }, kinds);
}

export function selectorOf(patterns: readonly string[] | undefined, origin: string): Selector {
  return parseSelector(
    patterns ?? [],
    kinds.map((kind) => kind.name),
    origin,
  );
}

/** The appliance that the chosen environment and the `VRA_` variables agree on. */
export function connectionOf(options: RunOptions, settings = settingsOf(options)): Connection {
  const { environment } = settings;
  const connection = resolveConnection(
    options.env ?? process.env,
    environment && { ...environment, name: `the environment ${environment.name}` },
  );
  for (const name of environment ? [] : settings.environments) {
    const { url, tenant = connection.tenant } = settingsOf({ ...options, environment: name }).environment ?? {};
    // Without this, production could be given the default variables by mistake.
    if (url && URL.canParse(url) && new URL(url).origin === connection.url && tenant === connection.tenant) {
      const message = `VRA_URL points to the appliance of the environment ${name}, but no environment is chosen.`;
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
): Promise<T> {
  if (options.insecure) {
    const message = 'The certificate is not verified (--insecure), so anyone on the way could read the credentials.';
    const hint = 'Set `caFile` or VRA_CA_FILE instead.';
    options.onEvent?.({ type: 'warning', diagnostic: { severity: 'warning', message, hint } });
  }
  const vra = new VraClient(connection, options);
  try {
    return await work(vra);
  } catch (error) {
    throw redacted(error, vra.redactor);
  } finally {
    await vra.close();
  }
}

/** Loads the project while the first reads are already under way, and runs `work` if every manifest is valid. */
export async function withProject<T>(
  options: PlanOptions,
  work: (run: ProjectRun) => Promise<T>,
  { allowEmpty = false } = {},
): Promise<T> {
  const settings = settingsOf(options);
  const targets = options.targets?.length ? selectorOf(options.targets, '--target') : undefined;
  const load = async (onObject?: (declared: Declared) => void): Promise<Pick<ProjectRun, 'objects' | 'warnings'>> => {
    const { objects, diagnostics } = await loadManifests(settings, kinds, { onObject, allowEmpty });
    const errors = diagnostics.filter(isError).length;
    if (errors === 0) return { objects, warnings: diagnostics };
    throw new VraformError('invalid', `The project has ${count(errors, 'error')}. Nothing was changed.`, {
      diagnostics,
    });
  };
  let connection: Connection;
  try {
    connection = connectionOf(options, settings);
  } catch (error) {
    // What is wrong in the files comes first, as it does when a login fails.
    await load();
    throw error;
  }
  const open = async (vra: VraClient): Promise<T> => {
    const reader = new Reader(vra, 'any');
    // The login gets on its way before parsing starts. Its failure is kept, and comes after what is wrong in the files.
    vra.login().catch(() => undefined);
    await breathe();
    const project = await load((declared) => {
      if (!targets || targets.matches(declared.kind, declared.name))
        warmUp(reader, declared, !declared.absent && !options.destroy);
    });
    await interruptible(vra.login(), options.signal);
    return work({ reader, settings, ...project, scope: { owns: selectorOf(settings.owns, 'owns'), targets } });
  };
  return withAppliance(options, open, connection);
}

/** A mistyped target would otherwise pass for "no changes". */
export function checkTargets(
  { objects, scope }: ProjectRun,
  liveNames: readonly { kind: string; name: string }[],
): void {
  const names = [
    ...objects.flatMap(({ kind, name, previousNames }) =>
      [name, ...previousNames].map((each) => ({ kind, name: each })),
    ),
    ...liveNames,
  ];
  for (const pattern of scope.targets?.patterns ?? []) {
    const target = selectorOf([pattern], '--target');
    if (names.some(({ kind, name }) => target.matches(kind, name)) || coversOwned(pattern, scope.owns)) continue;
    const hint = nearestHint(
      pattern,
      objects.map(({ kind, name }) => `${kind}/${name}`),
    );
    throw new VraformError('usage', `--target ${quote(pattern)} matches nothing that is declared or owned.`, { hint });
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

/** The second plan after a targeted delete finds nothing, and must be empty rather than an error. */
function coversOwned(pattern: string, owns: Selector): boolean {
  const [kind = '', ...name] = pattern.split('/');
  return owns.matches(kind, name.join('/'));
}

function warmUp(reader: Reader, declared: Declared, stays: boolean): void {
  const kind = kindNamed(kinds, declared.kind);
  reader.warmUp(kind, declared, stays);
  for (const target of stays ? referencedKinds(kinds, kind, declared.spec) : []) {
    // A failure is remembered, and surfaces when the listing is really needed.
    reader.referable(target).catch(() => undefined);
  }
}

function redacted(error: unknown, redactor: Redactor): unknown {
  if (error instanceof VraformError) {
    const diagnostics = error.diagnostics.map((each) => ({ ...each, message: redactor.redact(each.message) }));
    return new VraformError(error.code, redactor.redact(error.message), { hint: error.hint, diagnostics });
  }
  if (error instanceof Error) {
    error.message = redactor.redact(error.message);
    error.stack &&= redactor.redact(error.stack);
  }
  return error;
}
