import { randomUUID } from 'node:crypto';
import { VraformError } from '../../core/errors.js';
import { LIMITS } from '../../core/limits.js';
import type { SnapshotNote } from '../../core/snapshot-note.js';
import { readLimited } from '../../manifest/files.js';
import { decodeSnapshot } from '../../recording/snapshot/format.js';
import { Replay } from '../../recording/snapshot/replay.js';
import type { VraClient } from '../../vra/client.js';
import { type Connection, chosenPlace, type Destination, type Variables } from '../../vra/connection.js';

/** A connection that a snapshot answers. It needs no variable, but those that are set must agree with the file. */
export function connectionToSnapshot(file: string, env: Variables, destination: Destination | undefined): Connection {
  const { answers, takenAt, ...place } = decodeSnapshot(readLimited(file, file, LIMITS.unpackedSnapshotBytes), file);
  const { url = place.url, tenant = place.tenant } = chosenPlace(env, destination);
  if (url !== place.url || tenant !== place.tenant) {
    const message = `${file} is a snapshot of ${place.url}, tenant ${place.tenant}, but this run is for ${url}, tenant ${tenant}.`;
    throw new VraformError('usage', message, {
      hint: 'Give the right snapshot, or check --env, VRA_URL and VRA_TENANT.',
    });
  }
  // With a token there is no login. This one goes nowhere.
  const credentials = { token: randomUUID() };
  return { ...place, credentials, certificateAuthorities: [], standIn: { wire: new Replay(answers), asOf: takenAt } };
}

/** Undefined for a run against the appliance itself. */
export function snapshotNoteOf({ asOf: takenAt }: VraClient): SnapshotNote | undefined {
  if (takenAt === undefined) return undefined;
  return { takenAt, ageSeconds: Math.max(Math.floor((Date.now() - Date.parse(takenAt)) / 1000), 0) };
}
