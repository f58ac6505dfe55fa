import { createHash } from 'node:crypto';
import fc from 'fast-check';
import { writableOn } from './fixtures.js';
import { manifest } from './rig.js';

/** The secrets that the fixtures' estates name. */
export const SECRETS = { SECRET: 'marker-secret' };

/**
 * A random estate from the `chaos` or `adopt` part of every fixture: the tenant's `manifests`, those of the `system`
 * administrator, and the `files` that they need. Each kind has dice of its own, so a new kind disturbs no other.
 */
export function randomEstate(part, { seed, release, phase = 0 }) {
  const estate = { manifests: [], system: [], files: {} };
  for (const fixture of writableOn(release).filter((each) => each[part])) {
    let throws = 0;
    const draw = (arbitrary) => {
      const hash = createHash('sha256').update(`${seed} ${phase} ${fixture.kind} ${throws++}`).digest();
      return fc.sample(arbitrary, { seed: hash.readInt32BE(), numRuns: 1, unbiased: true })[0];
    };
    const next = () => draw(fc.nat(5));
    const dice = {
      release,
      phase,
      /** One value of a fast-check arbitrary. */
      draw,
      /** 0 to 5. */
      next,
      pick: (...values) => draw(fc.constantFrom(...values)),
      /** Mostly the manifest, and sometimes nothing. */
      maybe: (declared) => (next() > 0 ? declared : undefined),
      /** A manifest that is sometimes `absent` in the second phase. */
      absentOr: (kind, name, spec) => manifest(kind, name, spec, phase === 1 && next() < 2 ? { absent: true } : {}),
      /** The names that an earlier kind has declared. */
      namesOf: (kind) =>
        estate.manifests
          .filter((each) => each.kind === kind && !each.metadata.absent)
          .map(({ metadata }) => metadata.name),
      write: (files) => Object.assign(estate.files, files),
    };
    estate[fixture.system ? 'system' : 'manifests'].push(...fixture[part](dice).flat().filter(Boolean));
  }
  return estate;
}
