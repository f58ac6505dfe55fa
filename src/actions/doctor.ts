import { messageOf, VraformError } from '../core/errors.js';
import type { Declared } from '../core/project.js';
import { count, someOf } from '../core/text.js';
import { Reader } from '../engine/read/reader.js';
import { kinds, OPTIONAL_KINDS } from '../kinds/index.js';
import type { Kind } from '../kinds/kind.js';
import { loadManifests } from '../manifest/load/manifests.js';
import { releaseOf } from '../vra/about.js';
import type { VraClient } from '../vra/client.js';
import { hasStatus, isMissingKind } from '../vra/errors.js';
import type { Checkup } from './doctor/checkup.js';
import { checkProxy, checkTls } from './doctor/connection.js';
import { checkListings } from './doctor/listings.js';
import { serverDifferences } from './doctor/server-differences.js';
import type { RunOptions } from './options.js';
import { connectionOf, interruptible, withAppliance } from './run/appliance.js';
import { settingsOf } from './run/settings.js';

type Finding = Omit<Checkup, 'check'>;

/** Checks the way to the appliance and what it answers. It only reads. */
export async function doctor(options: RunOptions): Promise<Checkup[]> {
  const settings = settingsOf(options);
  const connection = connectionOf(options, settings);
  const { objects } = await loadManifests(settings, kinds, { allowEmpty: true });
  const examine = async (vra: VraClient): Promise<Checkup[]> => {
    const attempt = async (check: string, look: () => Promise<Finding>): Promise<Checkup> => {
      const finding = await look().catch(failure);
      return { check, ...finding, detail: vra.redactor.redact(finding.detail) };
    };
    const login = await attempt('login', async () => {
      // A token that the user supplied is put to the test only by a request.
      await releaseOf(vra);
      return { status: 'ok', detail: `${vra.username ?? 'VRA_TOKEN'} in tenant ${vra.tenant}` };
    });
    if (login.status === 'failed') return [login];
    const reader = new Reader(vra, 'any');
    const others = await Promise.all([
      attempt('release', () => checkRelease(vra)),
      ...kinds.map((kind) =>
        attempt(kind.name, () =>
          checkKind(
            reader,
            kind,
            objects.find((declared) => declared.kind === kind.name),
            settings.owns.some((pattern) => pattern.startsWith(`${kind.name}/`)),
          ),
        ),
      ),
    ]);
    return [
      ...(await checkTls(connection, options)),
      ...checkProxy(connection),
      login,
      ...others,
      ...(await checkListings(vra)),
      ...(await serverDifferences(reader)),
    ];
  };
  return withAppliance(options, (vra) => interruptible(examine(vra), options.signal), connection);
}

async function checkRelease(vra: VraClient): Promise<Finding> {
  const { productVersion } = await releaseOf(vra);
  if (productVersion.startsWith('7.')) return { status: 'ok', detail: productVersion };
  return { status: 'warning', detail: productVersion, hint: 'vraform is written for 7.x.' };
}

async function checkKind(
  reader: Reader,
  kind: Kind,
  example: Declared | undefined,
  isOwned: boolean,
): Promise<Finding> {
  try {
    const rows =
      kind.api.find && example ? await reader.named(kind, example.name, example.spec) : await reader.list(kind);
    const lives = rows.filter((live) => !live.foreign);
    const [first] = lives;
    if (first && !(await reader.read(kind, first.id, 'compare'))) {
      throw new VraformError('appliance', `${first.name} is listed, but cannot be read by its id`);
    }
    const odd = lives.filter((live) => live.inexpressible).map((live) => `${live.name} (${live.inexpressible})`);
    if (odd.length > 0) return { status: 'warning', detail: `cannot be managed: ${someOf(odd, 3)}` };
    return { status: 'ok', detail: `${count(lives.length, 'object')} read` };
  } catch (error) {
    if (example) throw error;
    if (isMissingKind(error)) return { status: 'ok', detail: 'not in this release' };
    if (hasStatus(error, 401, 403))
      return {
        status: 'warning',
        detail: `not allowed, and not used by this project; it takes the ${kind.api.role} role`,
      };
    if (isOwned || !OPTIONAL_KINDS.includes(kind.name)) throw error;
    const hint = `This project has no ${kind.name}, so it is not affected.`;
    return { status: 'warning', detail: failure(error).detail, hint };
  }
}

/** A decoder that trips over an answer is exactly what this command is there to find. */
function failure(error: unknown): Finding {
  if (error instanceof VraformError) return { status: 'failed', detail: error.message, hint: error.hint };
  return {
    status: 'failed',
    detail: `an answer has an unexpected shape: ${messageOf(error)}`,
    hint: 'Please report this.',
  };
}
