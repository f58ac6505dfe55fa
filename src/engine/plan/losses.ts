import type { Kind } from '../../kinds/kind.js';
import type { Intent } from './intents.js';

export function secretFields({ schema }: Kind): string[] {
  return Object.entries(schema.properties ?? {}).flatMap(([field, { writeOnly }]) => (writeOnly ? field : []));
}

/** What no undo could put back as it was before the step, as noun phrases. */
export function lossesOf(intent: Intent): string[] {
  const { kind, live, current } = intent.subject;
  const files = intent.action === 'delete' ? [] : (kind.files?.loses?.(intent.changes, live !== undefined) ?? []);
  if (!live || intent.action === 'create') return files;
  const old = (field: string): string => `any old ${field}`;
  if (intent.action === 'update') {
    const oneWay = kind.lifecycle?.oneWay?.(current ?? {}, intent.after);
    return [...(oneWay ? [oneWay.loss] : []), ...Object.keys(intent.subject.declared.secrets).map(old), ...files];
  }
  if (live.inexpressible) return [`all of it, since ${live.inexpressible}`];
  return [...(kind.lifecycle?.loses?.(live) ?? []), ...secretFields(kind).map(old), ...files];
}
