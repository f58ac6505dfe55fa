import type { DriftReport } from '../core/results.js';
import { makeDriftReport } from '../engine/plan/drift.js';
import { findRenames } from '../engine/plan/renames.js';
import { takeSurvey } from '../engine/read/survey.js';
import { kinds } from '../kinds/index.js';
import type { DriftOptions } from './options.js';
import { interruptible } from './run/appliance.js';
import { withMaskedAsNotChecked } from './run/masked-values.js';
import { type ProjectRun, withProject } from './run/project.js';
import { snapshotNoteOf } from './run/snapshot-file.js';
import { checkTargets } from './run/targets.js';

/** Reports how the appliance differs from the project. If anything cannot be listed it throws, and reports nothing. */
export function drift(options: DriftOptions = {}): Promise<DriftReport> {
  const report = async (run: ProjectRun): Promise<DriftReport> => {
    const { vra } = run.reader;
    const checkedAt = vra.asOf ?? new Date().toISOString();
    const survey = withMaskedAsNotChecked(vra, await takeSurvey(run.reader, kinds, run.objects, run.scope));
    checkTargets(
      run,
      survey.undeclared.map((extra) => extra.object),
    ).forEach(run.warn);
    const renames = await findRenames(run.reader, survey);
    const made = makeDriftReport(survey, renames, { environment: run.settings.environment?.name, checkedAt });
    return { ...made, snapshot: snapshotNoteOf(vra) };
  };
  return withProject(options, (run) => interruptible(report(run), options.signal));
}
