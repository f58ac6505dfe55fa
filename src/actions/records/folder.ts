import { existsSync, readdirSync, statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { failureOf, VraformError } from '../../core/errors.js';
import type { ApplyRecord } from '../../core/record.js';
import { deedsOf } from '../../engine/undo/history.js';
import type { ProjectOptions } from '../options.js';
import { settingsOf } from '../run/settings.js';
import { readRecord } from './read.js';

export const FOLDER = '.vraform/applied';
const RECORD_NAME = /^\d{8}T\d{9}Z-[\da-f]{8}\.json$/;

/** The names sort by time. */
export function defaultPath(root: string, { id, appliedAt }: ApplyRecord): string {
  return join(root, FOLDER, `${appliedAt.replace(/[-:.]/g, '')}-${id.slice(0, 8)}.json`);
}

/** The paths of a project's records, newest first. */
export function recordsOf(root: string): string[] {
  const folder = join(root, FOLDER);
  const names = existsSync(folder) && statSync(folder).isDirectory() ? readdirSync(folder) : [];
  return names
    .filter((name) => RECORD_NAME.test(name))
    .sort()
    .reverse()
    .map((name) => join(folder, name));
}

/** The project in whose folder for records the file lies, if it does. */
export function projectOf(file: string): string | undefined {
  const root = resolve(file, '../../..');
  return join(root, FOLDER) === dirname(resolve(file)) ? root : undefined;
}

export interface Saved {
  readonly path: string;
  readonly record: ApplyRecord;
}

export interface Chosen extends Saved {
  /** The project's records of earlier undos of this one. */
  readonly undos: readonly ApplyRecord[];
  /** Its records of the other runs that the tenant has had since, oldest first. */
  readonly later: readonly ApplyRecord[];
  /** The tenant's last apply before this one that has written something and is not undone. */
  readonly earlier: Saved | undefined;
}

/** The named record, or else the newest. An undo that has left something to do stands for the record that it reverses. */
export function chooseRecord(file: string | undefined, { dir, environment }: ProjectOptions): Chosen {
  const { root } = settingsOf({ dir });
  const isUnfinishedUndo = ({ undoes, journal }: ApplyRecord): boolean =>
    undoes !== undefined && journal.at(-1)?.state !== 'complete';
  const saved = recordsOf(root).flatMap((path, index) => {
    let record: ApplyRecord | undefined;
    const [failure] = failureOf(() => {
      record = readRecord(path);
    });
    // To pass over the newest would undo an older apply.
    if (failure && index === 0 && file === undefined) throw failure;
    return record ? [{ path, record }] : [];
  });
  const newest = saved.find(({ record }) => environment === undefined || record.environment === environment);
  let chosen = file === undefined ? newest : { path: file, record: readRecord(file) };
  if (!chosen) {
    const which = environment === undefined ? 'an apply' : `an apply to ${environment}`;
    throw new VraformError('usage', `${root} has no record of ${which}.`, {
      hint: 'Give the folder in which it ran, or its record, such as the one that a pipeline has kept.',
    });
  }
  if (file === undefined && isUnfinishedUndo(chosen.record)) {
    const {
      path,
      record: { undoes },
    } = chosen;
    chosen = saved.find(({ record }) => record.id === undoes);
    if (!chosen) {
      throw new VraformError(
        'usage',
        `The last undo has left something to do, and its record is not in ${dirname(path)}.`,
        {
          hint: `Name that record again to go on. To reverse that undo, name ${path}.`,
        },
      );
    }
  }
  const { id, url, tenant, appliedAt } = chosen.record;
  const alike = saved.filter(({ record }) => record.url === url && record.tenant === tenant);
  const records = alike.map(({ record }) => record).reverse();
  const isUndone = (run: ApplyRecord): boolean =>
    records.some(
      (each) => each.undoes === run.id && each.appliedAt > run.appliedAt && !isUnfinishedUndo(each) && !isUndone(each),
    );
  const stands = (run: ApplyRecord): boolean =>
    run.undoes === undefined && deedsOf(run).some(({ writes }) => writes.size > 0) && !isUndone(run);
  return {
    ...chosen,
    earlier:
      chosen.record.undoes === undefined
        ? alike.find(({ record }) => record.appliedAt < appliedAt && stands(record))
        : undefined,
    undos: records.filter(({ undoes }) => undoes === id),
    later: records.filter((each) => each.appliedAt > appliedAt && each.undoes !== id),
  };
}
