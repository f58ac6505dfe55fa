import type { Diagnostic, SourceLocation } from '../../core/errors.js';
import { isRecord, type JsonObject } from '../../core/json.js';
import { type DataPath, offsetOf, textAt } from '../../core/yaml-nodes.js';
import type { Kind, Problem } from '../../kinds/kind.js';
import { identityFields } from '../../kinds/kind.js';
import { type SchemaError, schemaErrors } from '../schema/errors.js';
import { manifestSchema } from '../schema/formats.js';
import type { ParsedDocument, SourceFile } from './source-file.js';
import { readValue } from './values.js';
import type { Omission, Variables } from './variables.js';

type Section = 'metadata' | 'spec';
type Finding = Pick<Problem, 'message' | 'hint'> & Partial<Pick<Problem, 'severity'>>;

/** A manifest that is checked against its schema. It returns only the valid fields, so that further checks can run. */
export class CheckedDocument {
  readonly diagnostics: Diagnostic[] = [];
  /** Those of the diagnostics that come of a key which an entry lacks or leaves empty. */
  readonly omissions = new Map<Diagnostic, Omission>();
  readonly #file: SourceFile;
  readonly #document: ParsedDocument;
  readonly #value: JsonObject;
  readonly #address: string | undefined;
  readonly #flawed: readonly DataPath[];

  constructor(kind: Kind, file: SourceFile, document: ParsedDocument, variables: Variables) {
    const schema = manifestSchema(kind);
    const { value, faults } = readValue(document.root, schema, variables);
    this.#file = file;
    this.#document = document;
    this.#value = { metadata: {}, spec: {}, ...(isRecord(value) && value) };
    const { name, absent } = this.#section('metadata');
    this.#address = typeof name === 'string' ? `${kind.name}/${name}` : undefined;

    const unread = faults.map(({ path }) => path);
    const errors = schemaErrors(kind.name, schema, this.#value).filter(
      (error) => !unread.some((path) => startsWith(error.path, path)) && !(absent && isSpared(kind, error)),
    );
    this.#flawed = [...unread, ...errors.flatMap(({ path, meant }) => (meant ? [path, meant] : [path]))];
    for (const fault of faults) {
      const diagnostic = this.reportAt(file.locate(document.base + fault.offset), fault);
      if (fault.omission) this.omissions.set(diagnostic, fault.omission);
    }
    for (const error of errors) {
      const diagnostic = this.report(error.path, error);
      const omission = error.missing && variables.emptyKeyIn(textAt(document.root, error.path));
      if (omission) this.omissions.set(diagnostic, omission);
    }
  }

  isSound(section: Section, field: string): boolean {
    return !this.#flawed.some((path) => startsWith(path, [section, field]) || startsWith([section, field], path));
  }

  soundFields(section: Section): JsonObject {
    return Object.fromEntries(Object.entries(this.#section(section)).filter(([key]) => this.isSound(section, key)));
  }

  offsetOf(path: DataPath): number {
    return this.#document.base + offsetOf(this.#document.root, path);
  }

  report(path: DataPath, finding: Finding): Diagnostic {
    return this.reportAt(this.#file.locate(this.offsetOf(path)), finding);
  }

  reportAt(location: SourceLocation, { message, hint, severity = 'error' }: Finding): Diagnostic {
    const diagnostic = { severity, message, hint, address: this.#address, location };
    this.diagnostics.push(diagnostic);
    return diagnostic;
  }

  #section(section: Section): JsonObject {
    const fields = this.#value[section];
    return isRecord(fields) ? fields : {};
  }
}

/** An absent object needs no field but its identity. */
function isSpared(kind: Kind, { missing, path: [section, field] }: SchemaError): boolean {
  return missing === true && section === 'spec' && !identityFields(kind).includes(String(field));
}

function startsWith(path: DataPath, prefix: DataPath): boolean {
  return prefix.every((step, index) => step === path[index]);
}
