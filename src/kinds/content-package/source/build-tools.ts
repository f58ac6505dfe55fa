// Build Tools for vRA keeps forms and subscriptions in folders beside the content. No package can carry them.
import { quote } from '../../../core/text.js';

const FILE = /(?:^|\/)(custom-form|workflow-subscription)\/([^/]+)\.json$/i;

/** Why such a file is left out, and which manifest takes its place. Undefined for any other file. */
export function buildToolsFile(path: string): { why: string; hint: string } | undefined {
  const [, folder, name = ''] = FILE.exec(path) ?? [];
  if (!folder) return undefined;
  if (folder.toLowerCase() === 'custom-form') {
    return {
      why: 'it is a custom form, which a package cannot carry',
      hint: `Move the file out of the source, and write a CustomForm manifest named ${quote(name)} whose \`source\` points to it.`,
    };
  }
  return {
    why: 'it is a subscription, which a package cannot carry',
    hint: `Write a Subscription manifest named ${quote(name)} in its place, with eventTopicId as \`topic\` and workflowId as \`workflow: { id: ... }\`. If it is live, \`vraform import\` writes one.`,
  };
}
