import { randomEstate, SECRETS } from '../../support/estate.js';
import { writableOn } from '../../support/fixtures.js';

/** Fills a sandbox with a random estate of all the kinds that a tenant has, with awkward names. Resolves to its manifests. */
export async function populate(rig, seed) {
  const { manifests, files } = randomEstate('adopt', { seed, release: rig.sandbox.release });
  rig.write(files);
  rig.declare(JSON.parse(JSON.stringify(manifests).replaceAll('${var.', '$$${var.')));
  await rig.converge({ env: { ...rig.env, ...SECRETS } });
  return manifests;
}

/** What people do in the console. Each resolves to the object and the start of the field that it changed. */
export function consoleEditsOn(release) {
  return writableOn(release).flatMap(({ kind, consoleEdits }) =>
    consoleEdits.map((edit) => async (rig, manifests) => {
      const ofKind = manifests.filter((each) => each.kind === kind);
      return { kind, ...(await edit(rig, ofKind)) };
    }),
  );
}
