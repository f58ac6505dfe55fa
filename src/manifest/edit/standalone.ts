import { isRecord, type Json, type JsonObject } from '../../core/json.js';
import type { Declared } from '../../core/project.js';
import type { Kind } from '../../kinds/kind.js';
import { besideManifest } from '../files.js';
import { escapeVariables } from '../load/variables.js';

/** An object's manifest as it would stand at the top of a project with no variables and no environments. */
export function standaloneManifest(kind: Kind, declared: Declared): Json {
  const { apiVersion, metadata, spec } = declared.expanded();
  const fields: JsonObject = { ...(isRecord(spec) && spec), ...declared.secrets };
  const path = kind.files && fields[kind.files.field];
  if (kind.files && typeof path === 'string') {
    fields[kind.files.field] = besideManifest(declared.locate().file, path);
  }
  return escapeVariables({
    apiVersion,
    kind: kind.name,
    metadata: { ...(isRecord(metadata) && metadata), environments: undefined },
    spec: Object.keys(fields).length > 0 ? fields : undefined,
  });
}
