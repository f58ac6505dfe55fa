import { type Diagnostic, isError, VraformError } from '../core/errors.js';
import type { ValidationResult } from '../core/results.js';
import { asWarning } from '../core/surroundings.js';
import { kinds } from '../kinds/index.js';
import { loadManifests } from '../manifest/load/manifests.js';
import { loadSettings } from '../manifest/load/settings.js';
import type { ProjectOptions } from './options.js';

/** Checks a project offline. With no environment chosen, it checks each one that the project has. */
export async function validate({ dir = '.', environment, vars }: ProjectOptions = {}): Promise<ValidationResult> {
  const found = new Map<string, Diagnostic>();
  const declared = new Set<string>();
  try {
    const base = loadSettings(dir, { environment, vars }, kinds);
    const others = environment === undefined ? base.environments : [];
    for (const settings of others.length > 0
      ? others.map((name) => loadSettings(dir, { environment: name, vars }, kinds))
      : [base]) {
      const { objects, diagnostics, doubts } = await loadManifests(settings, kinds);
      const warnings = doubts.map(asWarning);
      for (const diagnostic of [...diagnostics, ...warnings]) found.set(JSON.stringify(diagnostic), diagnostic);
      for (const { locate, entries } of objects)
        declared.add(JSON.stringify([locate(), entries?.map(({ index }) => index)]));
    }
  } catch (error) {
    if (!(error instanceof VraformError) || error.code !== 'invalid' || error.diagnostics.length === 0) throw error;
    for (const diagnostic of error.diagnostics) found.set(JSON.stringify(diagnostic), diagnostic);
  }
  const diagnostics = [...found.values()];
  return { formatVersion: 1, valid: !diagnostics.some(isError), objects: declared.size, diagnostics };
}
