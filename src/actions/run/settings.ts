import type { Drafts, ProjectSettings } from '../../core/project.js';
import { parseSelector, type Selector } from '../../core/selector.js';
import { kinds } from '../../kinds/index.js';
import { loadSettings } from '../../manifest/load/settings.js';
import type { ProjectOptions } from '../options.js';

export function settingsOf({ dir = '.', environment, vars }: ProjectOptions, drafts?: Drafts): ProjectSettings {
  return loadSettings(dir, { environment, vars, drafts }, kinds);
}

export function selectorOf(patterns: readonly string[] | undefined, origin: string): Selector {
  return parseSelector(
    patterns ?? [],
    kinds.map((kind) => kind.name),
    origin,
  );
}
