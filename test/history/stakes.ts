// Where something is at stake. This only steers the choice of edits and slips; no promise rests on it.
import { covers, identityOf, mentions, same } from './model.js';
import { referencesOf, usersOf } from './plain.js';
import { editable } from './project.js';

export const isOwned = ({ project }, manifest) =>
  !manifest.spec.tenant && project.owns.some((entry) => covers(entry, manifest));

/** The manifests whose objects are live, and which neither a user nor `protect` would save from a delete. */
export function sparesOf(world) {
  const { project, live } = world;
  const references = project.manifests.flatMap((each) => referencesOf(world, each));
  return editable(world).filter(
    (manifest) =>
      !manifest.metadata.absent &&
      live.some((object) => same(object, identityOf(manifest)) && usersOf(world, object).length === 0) &&
      !references.some((each) => mentions(manifest, each)) &&
      !project.protect.some((entry) => covers(entry, manifest)),
  );
}

/** The manifests of the objects that something is in or stands on. */
export function hostsOf(world) {
  const ids = world.live.flatMap(({ within, reservation, unseenUses = [] }) => [within, reservation, ...unseenUses]);
  const hosts = world.live.filter(({ id }) => ids.includes(id));
  return editable(world).filter((manifest) => hosts.some((host) => mentions(manifest, host)));
}
