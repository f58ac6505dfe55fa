import type { Json } from '../core/json.js';
import { yamlText } from '../core/yaml-text.js';
import { terminalLines, terminalText } from './escape.js';

/** A file of manifests that is as safe to print as any other output, and still means the same. */
export function renderManifests(manifests: readonly Json[]): string {
  const documents = manifests.map((manifest) => {
    const text = yamlText(manifest);
    // JSON is YAML too, and in it the escapes for a terminal stand for what they replace.
    return terminalLines(text).join('\n') === text ? text : `${terminalText(JSON.stringify(manifest))}\n`;
  });
  return documents.join('---\n');
}
