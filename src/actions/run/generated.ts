import { type Diagnostic, isError, VraformError } from '../../core/errors.js';
import type { Declared, Desired } from '../../core/project.js';
import { count } from '../../core/text.js';
import { kindNamed, nameOf } from '../../engine/read/identity.js';
import { kinds } from '../../kinds/index.js';
import { reportOnce } from '../../manifest/load/report-once.js';

interface LoadedProject {
  readonly objects: readonly Declared[];
  /** The loader's warnings, whose repeats are merged already. */
  readonly warnings: readonly Diagnostic[];
}

/** The engine finds a mistake once for each generated object. This merges the repeats, and names their entries. */
export function toldOnce(
  diagnostics: readonly Diagnostic[],
  { objects, warnings }: { readonly objects: readonly Desired[]; readonly warnings: readonly Diagnostic[] },
): Diagnostic[] {
  const generated = diagnostics.length > 0 ? objects.filter(({ entries }) => entries) : [];
  const entriesAt = new Map(generated.map((each) => [nameOf(kindNamed(kinds, each.kind), each).address, each.entries]));
  const told = new Set(warnings.map(({ message }) => message));
  return reportOnce(
    diagnostics.map((each) => [each, told.has(each.message) ? undefined : entriesAt.get(each.address ?? '')]),
  );
}

export function withEntries(failure: unknown, project: LoadedProject): unknown {
  if (!(failure instanceof VraformError) || !project.objects.some(({ entries }) => entries)) return failure;
  if (failure.diagnostics.length === 0) return failure;
  const diagnostics = toldOnce(failure.diagnostics, project);
  const [found, left] = [failure.diagnostics, diagnostics].map((list) => count(list.filter(isError).length, 'error'));
  return new VraformError(failure.code, failure.message.replace(`${found}`, `${left}`), {
    hint: failure.hint,
    diagnostics,
  });
}
