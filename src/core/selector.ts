import { VraformError } from './errors.js';
import type { ObjectName } from './plan.js';
import { nearestHint, normalText, quote } from './text.js';

/** A list of `Kind/glob` patterns and addresses, as in `owns`, `protect`, `--target` and `--rotate`. */
export interface Selector {
  readonly patterns: readonly string[];
  matches(object: ObjectName): boolean;
  /** Each pattern by itself. */
  each(): Selector[];
  /** Whether any object of the kind could match. */
  reaches(kind: string): boolean;
}

/** Only `*` and `?` are special. Names are not paths, so slashes, dots and brackets are ordinary characters. */
function globToRegExp(glob: string): RegExp {
  const source = normalText(glob)
    .replace(/[\\^$.+()[\]{}|/]/g, '\\$&')
    .replace(/\*+/g, '.*')
    .replace(/\?/g, '.');
  return new RegExp(`^${source}$`, 'su');
}

/** All that a glob kind reaches in `owns`. Any other kind is owned only by name, so that no upgrade starts to delete. */
const OWNED_BY_GLOB = [
  'Tenant',
  'IdentityStore',
  'RoleAssignment',
  'BusinessGroup',
  'ReservationPolicy',
  'KeyPair',
  'NetworkProfile',
  'Reservation',
  'ContentPackage',
  'Deployment',
];

/** `origin` is the setting that holds the patterns. */
export function parseSelector(patterns: readonly string[], kinds: readonly string[], origin: string): Selector {
  const rules = patterns.map((pattern) => {
    const [, kind, name] = /^([^/]+)\/(.+)$/s.exec(pattern) ?? [];
    if (kind === undefined || name === undefined) {
      throw new VraformError('usage', `${origin}: ${quote(pattern)} is not of the form Kind/name.`, {
        hint: 'Write, for example, Reservation/web-* or ReservationPolicy/*.',
      });
    }
    const kindGlob = globToRegExp(kind);
    const fitting = kinds.filter((each) => kindGlob.test(each));
    const reached = new Set(
      fitting.filter((each) => origin !== 'owns' || each === kind || OWNED_BY_GLOB.includes(each)),
    );
    if (reached.size === 0 && fitting.length > 0) {
      throw new VraformError('usage', `${origin}: ${quote(kind)} fits only kinds that must be owned by name.`, {
        hint: `Write ${fitting.map((each) => `${each}/${name}`).join(', ')}.`,
      });
    }
    if (reached.size === 0) {
      throw new VraformError('usage', `${origin}: ${quote(kind)} is not a kind.`, { hint: nearestHint(kind, kinds) });
    }
    // Only a pattern that spells out the brackets is an address, or `*e*` would take in all that ends in "(storage)".
    // In `owns` it must spell out the whole address, so that no wildcard starts to sweep what it did not before.
    const isAddress = / \(.*\)$/s.test(name) && !(origin === 'owns' && /[*?]/.test(pattern));
    const addresses = isAddress ? [...reached].map((each) => globToRegExp(`${each}/${name}`)) : [];
    return { reached, name: globToRegExp(name), addresses };
  });
  return {
    patterns,
    each: () => patterns.map((pattern) => parseSelector([pattern], kinds, origin)),
    matches: ({ kind, name, address }) =>
      rules.some(
        (rule) => rule.reached.has(kind) && (rule.name.test(name) || rule.addresses.some((each) => each.test(address))),
      ),
    reaches: (kind) => rules.some((rule) => rule.reached.has(kind)),
  };
}
