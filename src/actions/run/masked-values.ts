// A snapshot holds `[redacted]` in place of a secret. It must neither count as a change, nor hide one, nor be written.
import { parse } from 'yaml';
import { type Diagnostic, VraformError } from '../../core/errors.js';
import { isRecord, type Json, type JsonObject, own, sameJson } from '../../core/json.js';
import type { Plan } from '../../core/plan.js';
import { MASK } from '../../core/redactor.js';
import { count, someOf } from '../../core/text.js';
import type { Pair, Survey } from '../../engine/read/pairs.js';
import { sortedYaml } from '../../kinds/content-package/compare/equivalence.js';
import { canonicalForm } from '../../kinds/custom-form/form.js';
import type { VraClient } from '../../vra/client.js';

type Value = Json | undefined;

/** A value that a snapshot has masked may or may not be the declared one. So it makes no change, and is not checked. */
export function withMaskedAsNotChecked(vra: VraClient, survey: Survey): Survey {
  if (vra.asOf === undefined) return survey;
  const unmasked = (pair: Pair): Pair => {
    if (pair.goal === 'remove' || !holdsMask(pair.current)) return pair;
    const fields: string[] = [];
    const current = asDeclared(pair.current, pair.declared.spec, [], fields) as JsonObject;
    const why = fields.length > 0 ? [`${someOf(fields)}, because a snapshot masks what may be a secret`] : [];
    return { ...pair, current, notChecked: [pair.notChecked ?? [], why].flat().join('; ') || undefined };
  };
  return { ...survey, pairs: survey.pairs.map(unmasked) };
}

/** `live` with the declared value in place of each masked one, whose path is added to `fields`. All else still differs. */
function asDeclared(live: Value, declared: Value, path: readonly string[], fields: string[]): Value {
  if (declared === undefined || !holdsMask(live)) return live;
  const within = (item: Value, wanted: Value, key: string): Value => asDeclared(item, wanted, [...path, key], fields);
  if (isRecord(live) && isRecord(declared))
    return Object.fromEntries(Object.entries(live).map(([key, item]) => [key, within(item, own(declared, key), key)]));
  if (Array.isArray(live) && Array.isArray(declared) && live.every(isRecord))
    return live.map((item, index) => within(item, declared[index], String(index)) ?? null);

  // A blueprint or a form is compared as one text, and its masked password must not hide a change to the rest.
  const [liveDocument, declaredDocument] = [documentIn(live), documentIn(declared)];
  if (declaredDocument && holdsMask(liveDocument)) {
    const document = asDeclared(liveDocument, declaredDocument, path, fields) as JsonObject;
    if (sameJson(document, declaredDocument)) return declared;
    return String(declared).startsWith('{') ? canonicalForm(document) : sortedYaml(document);
  }
  fields.push(path.join('.'));
  return declared;
}

/** Manifests that `import --snapshot` wrote have the mask for a secret, and an apply would put it over the real one. */
export function refuseMasks({ steps }: Plan): void {
  const diagnostics = steps.flatMap(({ address, location, changes }) =>
    changes
      .filter(({ before, after }) => masksIn(after as Value) > masksIn(before as Value))
      .map(
        ({ field }): Diagnostic => ({
          severity: 'error',
          message: `${field} would be written with ${MASK}, which stands for a secret that a snapshot left out.`,
          hint: 'Write the real value in its place, or take the field out.',
          address,
          location,
        }),
      ),
  );
  if (diagnostics.length === 0) return;
  const message = `The project lacks the secret in ${count(diagnostics.length, 'field')}. Nothing was changed.`;
  throw new VraformError('refused', message, { diagnostics });
}

/** Only whole values count, since a description may well hold that word. */
function masksIn(value: Value): number {
  if (typeof value === 'string') return value === MASK ? 1 : value.includes(MASK) ? masksIn(documentIn(value)) : 0;
  const items = typeof value === 'object' && value !== null ? Object.values(value) : [];
  return items.reduce<number>((sum, item) => sum + masksIn(item), 0);
}

/** Undefined unless the value is a text of several lines that holds a YAML or JSON mapping. */
function documentIn(value: Value): JsonObject | undefined {
  if (typeof value !== 'string' || !value.includes('\n')) return undefined;
  try {
    const body: unknown = parse(value, { version: '1.1', logLevel: 'error' });
    return isRecord(body) ? body : undefined;
  } catch {
    return undefined;
  }
}

function holdsMask(value: Value): boolean {
  if (typeof value === 'string') return value.includes(MASK);
  return typeof value === 'object' && value !== null && Object.values(value).some(holdsMask);
}
