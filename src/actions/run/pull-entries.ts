import { diffSpecs } from '../../core/changes.js';
import { isError, VraformError } from '../../core/errors.js';
import { groupBy, sameJson } from '../../core/json.js';
import type { FieldChange } from '../../core/plan.js';
import type { Declared } from '../../core/project.js';
import { childSchema } from '../../core/schema.js';
import { quote } from '../../core/text.js';
import { kindNamed, nameOf } from '../../engine/read/identity.js';
import { kinds } from '../../kinds/index.js';
import { asData } from '../../manifest/edit/compose.js';
import { type EntryEdit, editedFiles, entryEditFor } from '../../manifest/edit/entries.js';
import type { ProjectOptions } from '../options.js';
import { type LoadedEnvironment, loadEnvironment } from './environments.js';
import type { ProjectRun } from './project.js';

/** A field of a generated object that `pull` wants to set to its live value, `change.before`. */
export interface Wish {
  readonly declared: Declared;
  readonly change: FieldChange;
}

/** One edit, and the wishes that it grants. */
interface Proposal {
  readonly edit: EntryEdit;
  readonly wishes: readonly Wish[];
}

type Refuse = (wishes: readonly Wish[], reason: string, hint?: string) => void;

const EDIT_IT_YOURSELF = 'Edit the entry or the manifest yourself, or apply to undo the console change.';

/** The edits to entries that grant wishes and change nothing else, and why each other wish is refused. */
export async function pullEntries(
  run: ProjectRun,
  options: ProjectOptions,
  wishes: readonly Wish[],
): Promise<{ edits: EntryEdit[]; refused: Map<FieldChange, VraformError> }> {
  const refused = new Map<FieldChange, VraformError>();
  const refuse: Refuse = (these, reason, hint = EDIT_IT_YOURSELF) => {
    for (const { change } of these) refused.set(change, refusal(change, reason, hint));
  };
  const proposals = propose(run.objects, wishes, refuse);
  const accepted: Proposal[] = [];
  if (proposals.length > 0) {
    const obstacleTo = await trial(run, options);
    // Each trial loads the project, so the proposals are tried together, and halved only where that fails.
    const settle = async (some: readonly Proposal[]): Promise<void> => {
      const obstacle = await obstacleTo([...accepted, ...some]);
      if (obstacle === undefined) accepted.push(...some);
      else if (some.length === 1) refuse(some[0]?.wishes ?? [], obstacle);
      else for (const half of [some.slice(0, some.length >> 1), some.slice(some.length >> 1)]) await settle(half);
    };
    await settle(proposals);
  }
  return { edits: accepted.map(({ edit }) => edit), refused };
}

function propose(objects: readonly Declared[], wishes: readonly Wish[], refuse: Refuse): Proposal[] {
  const edits = [...groupBy(wishes, ({ declared }) => declared)].flatMap(([declared, own]) => {
    const [kind, changes] = [kindNamed(kinds, declared.kind), own.map(({ change }) => change)];
    return own.map((wish) => ({ wish, edit: entryEditFor(kind, declared, wish.change, changes) }));
  });
  const alike = groupBy(
    edits,
    ({ edit }) => edit && JSON.stringify([edit.origin.file, edit.origin.start, edit.path, { value: edit.value }]),
  );
  return [...alike.values()].flatMap((group) => {
    const [edit, wishes] = [group[0]?.edit, group.map(({ wish }) => wish)];
    // The commonest obstacle shows without a reload: the same team's object on another cluster still has the old value.
    const sibling =
      edit &&
      objects.find((each) => each.entries?.includes(edit.entry) && !wishes.some(({ declared }) => declared === each));
    const cell = edit && cellOf(edit);
    if (cell) {
      const shared = sibling ? ` ${addressOf(sibling)} comes from that row too.` : '';
      const hint = `pull does not edit a spreadsheet. Change the cell, or apply to undo the console change.${shared}`;
      refuse(wishes, `it comes from ${cell}`, hint);
    } else if (sibling) refuse(wishes, alsoChanges(sibling));
    else if (edit) return [{ edit, wishes }];
    else refuse(wishes, 'the field is not exactly one ${each...} of a list in a file');
    return [];
  });
}

/** Gives a function that loads every environment with some edits made, and says why they must not be made. */
async function trial(
  { settings }: ProjectRun,
  options: ProjectOptions,
): Promise<(proposals: readonly Proposal[]) => Promise<string | undefined>> {
  const valid = new Map<string | undefined, LoadedEnvironment>();
  for (const name of new Set([options.environment, ...settings.environments])) {
    const loaded = await loadEnvironment(options, name);
    if (!loaded.diagnostics.some(isError)) valid.set(name, loaded);
  }
  return async (proposals) => {
    const drafts = editedFiles(proposals.map(({ edit }) => edit));
    const wanted = groupBy(
      proposals.flatMap(({ wishes }) => wishes),
      ({ declared }) => sourceOf(declared),
    );
    for (const [name, { objects }] of valid) {
      const isOwn = name === options.environment;
      const where = isOwn ? '' : ` in ${name}`;
      const after = await loadEnvironment(options, name, { drafts });
      const error = after.diagnostics.find(isError);
      if (error)
        return `with that value in its entry the project would not be valid${where} (${error.message.split('\n')[0]})`;
      if (after.objects.length !== objects.length)
        return `writing that value into its entry would add or remove objects${where}`;
      for (const [index, before] of objects.entries()) {
        const changes = wanted.get(sourceOf(before))?.map(({ change }) => change) ?? [];
        const granted = grantedChanges(before, after.objects[index] ?? before, changes);
        if (granted === undefined)
          return changes.length > 0
            ? `other fields come from the same key of its entry${where}`
            : alsoChanges(before) + where;
        if (isOwn && granted < changes.length) return 'its entry cannot be edited in place';
      }
    }
    return undefined;
  };
}

/** The same manifest and entries give the same object in every environment, as a manifest without `forEach` does. */
function sourceOf({ locate, entries }: Declared): string {
  return entries ? JSON.stringify([locate(), entries.map(({ value }) => value)]) : '';
}

/** How many of the wanted changes turn `before` into `after`. Undefined if it takes any other. */
function grantedChanges(before: Declared, after: Declared, wanted: readonly FieldChange[]): number | undefined {
  const rest = ({ name, previousNames, ignore, absent, secrets }: Declared): string =>
    JSON.stringify([name, previousNames, ignore, absent, secrets]);
  const { schema } = kindNamed(kinds, before.kind);
  const isWanted = ({ field, path, after: made }: FieldChange): boolean => {
    const written = (value: FieldChange['after']): FieldChange['after'] =>
      value && asData(path.reduce(childSchema, schema), value);
    return wanted.some((change) => change.field === field && sameJson(written(change.before), written(made)));
  };
  const changes = diffSpecs(schema, before.spec, after.spec);
  return rest(before) === rest(after) && changes.every(isWanted) ? changes.length : undefined;
}

/** A table is saved from a workbook, so an edit to the file would be lost with the next export. */
function cellOf({ entry, origin, path }: EntryEdit): string | undefined {
  const place = origin.rows?.[entry.index];
  const column = path[origin.path.length + 1];
  return place && `${origin.file}, row ${place.row}${column === undefined ? '' : `, column ${quote(String(column))}`}`;
}

function addressOf(declared: Declared): string {
  return nameOf(kindNamed(kinds, declared.kind), declared).address;
}

function alsoChanges(other: Declared): string {
  return `writing that value into its entry would also change ${addressOf(other)}`;
}

function refusal({ before }: FieldChange, reason: string, hint: string): VraformError {
  const live = before === undefined ? 'not set' : JSON.stringify(before);
  return new VraformError('refused', `the live value is ${live}, and ${reason}`, { hint });
}
