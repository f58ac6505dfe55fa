import { decodeText } from '../../core/decode.js';
import { failureOf, messageOf, VraformError } from '../../core/errors.js';
import { differingPaths, isRecord, type Json, type JsonObject, sameJson } from '../../core/json.js';
import { LIMITS } from '../../core/limits.js';
import { quote } from '../../core/text.js';
import { editYaml } from '../../core/yaml-edit.js';
import { yamlText } from '../../core/yaml-text.js';
import { type ContentDocument, dig, parseContent } from '../content-package/format/item.js';
import type { Attached, Files, Problem, ProjectFiles } from '../kind.js';
import { touches } from '../wire.js';
import { canonicalForm, fieldsWithSecret, formIn } from './form.js';
import type { Raw, Spec } from './schema.js';

const isJsonFile = (file: string): boolean => /\.json$/i.test(file);

export const jsonText = (form: JsonObject, indent = '  '): string => `${JSON.stringify(form, null, indent)}\n`;

/** The form is sent as it is parsed, so each text keeps its own line ends and accents. */
const parseYaml = (text: string): ContentDocument => parseContent(text, '1.2', (value) => value);

function parse(file: string, text: string): Json {
  const fault = (message: string, offset: number | undefined): VraformError => {
    const line = offset === undefined ? '' : ` at line ${text.slice(0, offset).split('\n').length}`;
    return new VraformError('invalid', `${file} cannot be read${line}: ${message}`, { hint: 'Correct the file.' });
  };
  if (!isJsonFile(file)) {
    const document = parseYaml(text);
    if (document.fault) throw fault(document.fault.message, document.fault.offset);
    return document.body;
  }
  try {
    return JSON.parse(text);
  } catch (error) {
    const position = /at position (\d+)/.exec(messageOf(error))?.[1];
    throw fault('it is not JSON.', position ? Number(position) : parseYaml(text).fault?.offset);
  }
}

function readForm(file: string, text: string): JsonObject {
  const form = formIn(parse(file, text));
  if (form && isRecord(form.layout)) return form;
  const hint = 'A form has `layout` and `schema`. Export one from the form designer, or run `vraform import`.';
  throw new VraformError('invalid', `${file} is not a custom form: it has no layout.`, { hint });
}

function attach(spec: Spec, files: ProjectFiles): Attached<Spec> {
  let attached: Omit<Attached<Spec>, 'problems'> = { spec, sources: [] };
  const problems = failureOf(() => {
    if (spec.source === undefined) return;
    const file = files.resolve(spec.source);
    attached = { spec, sources: [file] };
    const text = decodeText(files.read(file, LIMITS.contentFileBytes));
    const source = canonicalForm(readForm(file, text));
    attached = { spec: { ...spec, source }, attachment: { file, text }, sources: [file] };
  }).map(({ message, hint }): Problem => ({ severity: 'error', message, hint, path: ['source'] }));
  return { ...attached, problems: [...problems, ...secretWarnings(attached.spec)] };
}

function secretWarnings({ source }: Spec): Problem[] {
  return fieldsWithSecret(formIn(source) ?? {}).map((id) => ({
    severity: 'warning',
    message: `The password field ${quote(id)} has a default that is written out, so it is in the repository and in plans.`,
    hint: 'Leave it blank, or take it from an Orchestrator action.',
    path: ['source'],
  }));
}

/** The YAML with the live values written into it, so that its comments stay. If that fails, it is written anew. */
function revisedYaml(text: string, live: JsonObject): string {
  const read = (yaml: string): Json => parseYaml(yaml).body;
  let edited: string | undefined = text;
  for (const path of differingPaths(read(text), live)) edited &&= editYaml(edited, path, dig(live, ...path));
  return edited && sameJson(read(edited), live) ? edited : yamlText(live);
}

export const formFiles: Files<Spec, Raw> = {
  field: 'source',
  comparedAs: 'source',
  importTo: 'forms',
  attach,

  async revise(_vra, { attachment }, { raw: { form = {} } }) {
    const [file, text] = [String(attachment?.file), String(attachment?.text)];
    return { file, content: isJsonFile(file) ? jsonText(form, /^[ \t]+/m.exec(text)?.[0]) : revisedYaml(text, form) };
  },

  /** Saving a form may switch it on or off, so the flag is kept with it. */
  async keep(_vra, { action, before, changes, reapply }) {
    const isOverwritten = action === 'delete' || reapply || touches(changes, 'source');
    return { overwritten: before && isOverwritten ? { spec: before, attachment: {} } : undefined };
  },
};
