import type { Kind } from '../../kinds/kind.js';
import { type Intent, isDestructive } from './intents.js';

export function secretFields({ schema }: Kind): string[] {
  return Object.entries(schema.properties ?? {}).flatMap(([field, { writeOnly }]) => (writeOnly ? field : []));
}

/** What no undo could put back as it was before the step, as noun phrases. */
export function lossesOf(intent: Intent): string[] {
  const { kind, live } = intent.subject;
  const files = intent.action === 'delete' ? [] : (kind.files?.loses?.(intent.changes, live !== undefined) ?? []);
  if (!live) return files;
  const sent = intent.action === 'update' ? Object.keys(intent.subject.declared.secrets) : [];
  const secrets = (isDestructive(intent) ? secretFields(kind) : sent).map((field) => `any old ${field}`);
  return [...(isDestructive(intent) ? (kind.lifecycle?.loses?.(live) ?? []) : []), ...secrets, ...files];
}
