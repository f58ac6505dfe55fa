import { type Diagnostic, isError, VraformError } from '../core/errors.js';
import type { Json } from '../core/json.js';
import { asWarning } from '../core/surroundings.js';
import { count } from '../core/text.js';
import { kindNamed } from '../engine/read/identity.js';
import { kinds } from '../kinds/index.js';
import { standaloneManifest } from '../manifest/edit/standalone.js';
import { loadManifests } from '../manifest/load/manifests.js';
import type { ProjectOptions } from './options.js';
import { settingsOf } from './run/settings.js';

export interface Rendering {
  readonly manifests: readonly Json[];
  readonly warnings: readonly Diagnostic[];
}

/** One manifest for each object that a plan with the same options would see. It works offline. */
export async function render(options: ProjectOptions): Promise<Rendering> {
  const { objects, diagnostics, doubts } = await loadManifests(settingsOf(options), kinds);
  const errors = diagnostics.filter(isError).length;
  if (errors > 0) throw new VraformError('invalid', `The project has ${count(errors, 'error')}.`, { diagnostics });
  const manifests = objects.map((declared) => standaloneManifest(kindNamed(kinds, declared.kind), declared));
  return {
    manifests,
    warnings: [...diagnostics, ...doubts.map(asWarning)],
  };
}
