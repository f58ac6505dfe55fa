// Which run an undo reverses, and what else has happened to that tenant.
import { dirname, join, resolve } from 'node:path';
import { VraformError } from '../../core/errors.js';
import { compareText } from '../../core/json.js';
import type { ApplyRecord, RecordHeading } from '../../core/record.js';
import { appliedSteps } from '../../engine/undo/journal.js';
import { isInside, realPathOf } from '../../manifest/files.js';
import { projectFileIn } from '../../manifest/load/project-folders.js';
import type { RunOptions } from '../options.js';
import { settingsOf } from '../run/settings.js';
import { findProject, foldersAround } from '../saved/place.js';
import { type Entry, entriesOf, FOLDER, isSameTenant, notedLastRuns } from './folder.js';
import { headingOf } from './heading.js';
import { readRecord, tryRecord } from './read.js';

export interface Saved {
  readonly path: string;
  readonly record: ApplyRecord;
}

export interface Chosen extends Saved, History {
  /** False if a record was named and no project was given or found, so that the current folder stands in. */
  readonly isProjectKnown: boolean;
}

/** What the project's history says about the tenant of a record. */
interface History {
  /** All runs on that tenant, oldest first. */
  readonly runs: readonly ApplyRecord[];
  /** The files that may hold a later run, and cannot be read. */
  readonly unreadable: readonly string[];
  /** The environment's last apply before the record that has written something and is not undone. */
  readonly earlier: Saved | undefined;
  /** The environments that have been applied to the record's appliance, or may have been. */
  readonly appliedEnvironments: readonly string[];
}

/** The project whose history holds the file, or else the one that the record says it came from. */
export function projectOf(file: string): string | undefined {
  const root = resolve(file, '../../..');
  if (join(root, FOLDER) === dirname(resolve(file))) return root;
  const { project } = headingOf(file) ? readRecord(file) : {};
  return project && findProject(project, file);
}

/** The named record, or else that of the project's last run. */
export function chooseRecord(file: string | undefined, options: RunOptions): Chosen {
  const { root, environments } = settingsOf({ dir: options.dir });
  const [own, strays] = [entriesOf(root), straysAround(root)];
  const chosen = file === undefined ? lastRun(root, own, strays, options) : { path: file, record: readRecord(file) };
  if (chosen.record.unrecorded) throw notRecorded(chosen.record, own);
  const isProjectKnown = file === undefined || options.dir !== undefined;
  return { ...chosen, isProjectKnown, ...historyAround(chosen.record, [...own, ...strays], environments) };
}

function historyAround(chosen: ApplyRecord, all: readonly Entry[], environments: readonly string[]): History {
  const { url, appliedAt } = chosen;
  const read = all
    .filter(({ heading }) => !heading || isSameTenant(heading, chosen))
    .map((entry) => ({ ...entry, record: tryRecord(entry.path) }));
  const runs = read
    .flatMap(({ path, record }) => (record ? { path, record } : []))
    .sort((a, b) => compareText(a.record.appliedAt, b.record.appliedAt));
  return {
    runs: runs.map(({ record }) => record),
    unreadable: read.flatMap(({ path, heading, record }) =>
      record || (heading && heading.appliedAt <= appliedAt) ? [] : path,
    ),
    earlier: applyBefore(chosen, runs),
    appliedEnvironments: environments.filter((name) =>
      all.some(({ heading }) => !heading || (heading.url === url && heading.environment === name)),
    ),
  };
}

/** An undo that has left something to do stands for the run that it reverses. */
function lastRun(root: string, own: readonly Entry[], strays: readonly Entry[], options: RunOptions): Saved {
  const { environment, env = process.env } = options;
  // An unreadable file may be any run. To pass over it could undo an older one, so reading it ends the command.
  const candidates = (entries: readonly Entry[]): Entry[] =>
    entries.filter(({ heading }) => !heading || environment === undefined || heading.environment === environment);
  const isForShell = ({ heading }: Entry): boolean => !heading || agreesWith(heading, env);
  // With no run on the shell's appliance, the newest is taken, and the connection then says that the two disagree.
  const last = candidates(own).find(isForShell) ?? candidates(own)[0];
  const record = last && readRecord(last.path);
  const newerAmong = (entries: readonly Entry[]): Entry | undefined =>
    candidates(entries)
      .filter(isForShell)
      .find(({ heading }) => (heading?.appliedAt ?? '') > (record?.appliedAt ?? ''));
  const stray = newerAmong(strays);
  if (stray) throw mayNotBeLast(root, stray, last);
  const missing = newerAmong(notedLastRuns(root))?.heading;
  if (missing && last) throw recordIsMissing(missing, last);
  if (!last || !record) {
    const which = environment === undefined ? 'an apply' : `an apply to ${environment}`;
    throw new VraformError('usage', `${root} has no record of ${which}.`, {
      hint: 'Give the folder in which it ran, or its record, such as the one that a pipeline has kept.',
    });
  }
  const withoutEnvironment = own.find(
    ({ heading }) =>
      heading &&
      heading.environment === undefined &&
      heading.appliedAt > record.appliedAt &&
      isSameTenant(heading, record),
  );
  if (withoutEnvironment) throw ranWithoutEnvironment(withoutEnvironment, last);
  if (!isUnfinishedUndo(record)) return { path: last.path, record };
  const reversed = own.find(({ heading }) => heading?.id === record.undoes);
  if (reversed) return { path: reversed.path, record: readRecord(reversed.path) };
  const message = `The last undo is not finished, and the record that it reverses is not in ${dirname(last.path)}.`;
  throw new VraformError('usage', message, {
    hint: `Name that record again to go on.${record.unrecorded ? '' : ` To reverse that undo, name ${last.path}.`}`,
  });
}

/**
 * Runs that did not know their project, and were recorded in a folder near this one. A saved plan of an older vraform
 * does not say where it came from, so `apply prod.plan` leaves its record wherever it is run. Newest first.
 */
function straysAround(root: string): Entry[] {
  const here = realPathOf('.');
  const folders = new Set([here, ...foldersAround(root), ...(isInside(here, root) ? foldersAround(here) : [])]);
  return [...folders]
    .filter((folder) => folder !== root && (folder === here || isInside(folder, root) || !projectFileIn(folder)))
    .flatMap((folder) => {
      try {
        return entriesOf(folder);
      } catch {
        // A folder that this user cannot list holds no run of this user's.
        return [];
      }
    })
    .filter(({ heading }) => heading && !heading.project)
    .sort((a, b) => compareText(b.heading?.appliedAt ?? '', a.heading?.appliedAt ?? ''));
}

function agreesWith({ url, tenant }: RecordHeading, { VRA_URL, VRA_TENANT }: NonNullable<RunOptions['env']>): boolean {
  const isOtherUrl = VRA_URL && URL.canParse(VRA_URL) && new URL(VRA_URL).origin !== url;
  return !isOtherUrl && (!VRA_TENANT || VRA_TENANT.trim().toLowerCase() === tenant.toLowerCase());
}

function isUnfinishedUndo({ undoes, journal }: ApplyRecord): boolean {
  return undoes !== undefined && journal.at(-1)?.state !== 'complete';
}

function applyBefore(chosen: ApplyRecord, runs: readonly Saved[]): Saved | undefined {
  if (chosen.undoes !== undefined) return undefined;
  const isUndone = ({ id, appliedAt }: ApplyRecord): boolean =>
    runs.some(
      ({ record }) =>
        record.undoes === id && record.appliedAt > appliedAt && !isUnfinishedUndo(record) && !isUndone(record),
    );
  const before = runs.findLast(
    ({ record }) =>
      record.appliedAt < chosen.appliedAt &&
      record.environment === chosen.environment &&
      record.undoes === undefined &&
      !isUndone(record) &&
      appliedSteps(record).some(({ writes }) => writes.size > 0),
  );
  return before?.record.unrecorded ? undefined : before;
}

function notRecorded(run: RecordHeading, entries: readonly Entry[]): VraformError {
  const older = entries.find(
    ({ heading }) =>
      heading &&
      !heading.unrecorded &&
      isSameTenant(heading, run) &&
      heading.environment === run.environment &&
      heading.appliedAt < run.appliedAt,
  );
  const what = run.undoes === undefined ? 'apply' : 'undo';
  const message = `The ${what} of ${run.appliedAt} ran with --no-record, so it cannot be undone. Nothing was changed.`;
  const further = older ? ` To reverse the last recorded run instead: vraform undo "${older.path}"` : '';
  return new VraformError('refused', message, { hint: `Declare the earlier state, and apply it.${further}` });
}

function recordIsMissing({ appliedAt }: RecordHeading, older: Entry): VraformError {
  const message = `The record of the last run, of ${appliedAt}, is missing from ${dirname(older.path)}. Nothing was changed.`;
  const hint = `Name a copy of that record, if you have one. To reverse the run before it instead: vraform undo "${older.path}"`;
  return new VraformError('refused', message, { hint });
}

function ranWithoutEnvironment(later: Entry, last: Entry): VraformError {
  const message = `The run of ${later.heading?.appliedAt} on this tenant had no --env, and came after the last one to ${last.heading?.environment}. Nothing was changed.`;
  const hint = `To reverse that run: vraform undo "${later.path}"\nTo reverse the earlier one: vraform undo "${last.path}"`;
  return new VraformError('refused', message, { hint });
}

function mayNotBeLast(root: string, stray: Entry, last: Entry | undefined): VraformError {
  const { appliedAt, url, tenant, unrecorded } = stray.heading ?? {};
  const message = `The run of ${appliedAt} on ${url}, tenant ${tenant}, may have been this project's last. It was recorded outside the project, as happens when an older saved plan is applied without --dir. Nothing was changed.`;
  const hints = [
    unrecorded
      ? 'It ran with --no-record, so it cannot be undone.'
      : `To reverse that run: vraform undo "${stray.path}" --dir "${root}"`,
    ...(last ? [`If it was another project's: vraform undo "${last.path}"`] : []),
  ];
  return new VraformError('refused', message, { hint: hints.join('\n') });
}
