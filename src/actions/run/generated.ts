import { isError, VraformError } from '../../core/errors.js';
import type { Declared } from '../../core/project.js';
import { count } from '../../core/text.js';
import { kindNamed, nameOf } from '../../engine/read/identity.js';
import { kinds } from '../../kinds/index.js';
import { reportOnce } from '../../manifest/load/report-once.js';

/** The engine finds a mistake once for each generated object. This tells it as the loader would: once, with its entries. */
export function withEntries(failure: unknown, objects: readonly Declared[]): unknown {
  if (!(failure instanceof VraformError) || failure.diagnostics.length === 0) return failure;
  const generated = objects.filter(({ entries }) => entries);
  if (generated.length === 0) return failure;
  const entriesAt = new Map(generated.map((each) => [nameOf(kindNamed(kinds, each.kind), each).address, each.entries]));
  const diagnostics = reportOnce(
    failure.diagnostics.map((each) => [each, isError(each) ? entriesAt.get(each.address ?? '') : undefined]),
  );
  const [found, left] = [failure.diagnostics, diagnostics].map((list) => count(list.filter(isError).length, 'error'));
  return new VraformError(failure.code, failure.message.replace(`${found}`, `${left}`), {
    hint: failure.hint,
    diagnostics,
  });
}
