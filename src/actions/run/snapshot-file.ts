import { randomUUID } from 'node:crypto';
import { VraformError } from '../../core/errors.js';
import { isRecord, type Json, type JsonObject, own } from '../../core/json.js';
import { LIMITS } from '../../core/limits.js';
import { MASK } from '../../core/redactor.js';
import type { SnapshotNote } from '../../core/snapshot-note.js';
import { someOf } from '../../core/text.js';
import type { Pair, Survey } from '../../engine/read/pairs.js';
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

/** A value that a snapshot has masked may or may not be the declared one. So it makes no change, and is not checked. */
export function withMaskedAsNotChecked(vra: VraClient, survey: Survey): Survey {
  if (vra.asOf === undefined) return survey;
  const unmasked = (pair: Pair): Pair => {
    if (pair.goal === 'remove' || !holdsMask(pair.current)) return pair;
    const fields: string[] = [];
    const asDeclared = (live: Json | undefined, declared: Json | undefined, path: string[]): Json | undefined => {
      if (declared === undefined || !holdsMask(live)) return live;
      if (isRecord(live) && isRecord(declared)) {
        const entries = Object.entries(live);
        return Object.fromEntries(
          entries.map(([key, item]) => [key, asDeclared(item, own(declared, key), [...path, key])]),
        );
      }
      fields.push(path.join('.'));
      return declared;
    };
    const current = asDeclared(pair.current, pair.declared.spec, []) as JsonObject;
    const why = fields.length > 0 ? [`${someOf(fields)}, because a snapshot masks what may be a secret`] : [];
    return { ...pair, current, notChecked: [pair.notChecked ?? [], why].flat().join('; ') || undefined };
  };
  return { ...survey, pairs: survey.pairs.map(unmasked) };
}

function holdsMask(value: Json | undefined): boolean {
  if (typeof value === 'string') return value.includes(MASK);
  return typeof value === 'object' && value !== null && Object.values(value).some(holdsMask);
}
