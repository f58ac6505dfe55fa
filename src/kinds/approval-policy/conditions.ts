// What is special about the condition of a level. A request that does not meet it is provisioned without approval,
// so a condition that can never be met is a hole.
import { own } from '../../core/json.js';
import { quote } from '../../core/text.js';
import { apiPath, type VraClient } from '../../vra/client.js';
import { unlessUnavailable } from '../../vra/errors.js';
import type { FormField } from '../../vra/form-schema.js';
import { checkField } from '../conditions/fields.js';
import { type Condition, encodeCriteria, type FieldTest, mapFields, testsIn } from '../conditions/when.js';
import type { Problem } from '../kind.js';
import { POLICY_TYPES } from './policy-types.js';
import { type Level, levelsOf, type Phase, type Spec } from './schema.js';

/** These two fields are objects. In `when`, each is short for its part that holds the user's name@domain. */
const USER_FIELDS: Readonly<Record<string, string>> = {
  requestedBy: 'requestedBy~principalIdAsString',
  requestedFor: 'requestedFor~principalIdAsString',
};

/** The field holds a user's name@domain. */
export function isUserName(field: string): boolean {
  return Object.values(USER_FIELDS).includes(field);
}

/** The condition as it is sent. */
export function inFull({ when, criteria }: Condition): Condition {
  return when ? { when: mapFields(when, (field) => own(USER_FIELDS, field) ?? field) } : { criteria };
}

/** The live `when`, with a user field written short wherever `wanted` writes it only that way. */
export function shortenedLike(wanted: Condition, { when }: Condition): Condition['when'] {
  const written = new Set(testsIn(encodeCriteria(wanted)).map(({ field }) => field));
  const shortOf = (field: string): string | undefined =>
    Object.keys(USER_FIELDS).find((short) => USER_FIELDS[short] === field && written.has(short));
  return when && mapFields(when, (field) => (written.has(field) ? field : (shortOf(field) ?? field)));
}

/** The user objects that a level compares with text, if its condition is taken as it stands. */
export function shortFieldsIn(level: Level): string[] {
  return testsIn(encodeCriteria(level)).flatMap(({ field, isWithPlainValue }) =>
    isWithPlainValue && own(USER_FIELDS, field) ? field : [],
  );
}

/**
 * Warns of each live level that compares a user object with text, as earlier versions of vraform wrote it. Its manifest
 * is taken to match, so that an upgrade replaces no policy. A manifest that writes the field in full asks for that.
 */
export function warnOfShortUserFields(wanted: Spec, live: Spec): Omit<Problem, 'severity'>[] {
  const stillWritten = new Set(levelsOf(wanted).flatMap(({ level }) => shortFieldsIn(level)));
  return levelsOf(live).flatMap(({ phase, level }) =>
    [...new Set(shortFieldsIn(level))]
      .filter((field) => stillWritten.has(field))
      .map((field) => ({
        message: `On the appliance, the level ${quote(level.name)} compares the object ${field} with text. That probably never matches, so requests may pass without approval.`,
        hint: `Write the field as ${USER_FIELDS[field]}, and apply. That replaces the policy, which vraform does not do until the manifest changes.`,
        path: [phase, level.name, level.when ? 'when' : 'criteria'],
      })),
  );
}

/** These are warnings, since no real schema has been seen, and a policy may test a custom property that it lacks. */
export async function checkFields(vra: VraClient, spec: Spec, typeId: string): Promise<Problem[]> {
  const tests = levelsOf(spec).flatMap(({ phase, level }) => {
    const distinct = new Map(testsIn(encodeCriteria(inFull(level))).map((test) => [test.field, test]));
    return [...distinct.values()].map((test) => ({ phase, level, test }));
  });
  const fields = tests.length > 0 ? await fieldsOfType(vra, typeId) : undefined;
  return tests.flatMap(({ phase, level, test }): Problem[] => {
    const doubt = doubtAbout(test, fields);
    return doubt ? [conditionWarning(phase, level, `the field ${quote(test.field)}`, doubt)] : [];
  });
}

/** Why a test may never be met. `why` completes "it tests X, which ...". */
export type TestDoubt = { why: string; hint: string };

export function conditionWarning(phase: Phase, level: Level, tested: string, { why, hint }: TestDoubt): Problem {
  return {
    severity: 'warning',
    message: `The level ${quote(level.name)} tests ${tested}, which ${why}.`,
    hint: `${hint} A request that does not meet the condition passes without approval.`,
    path: [phase, level.name, level.when ? 'when' : 'criteria'],
  };
}

function doubtAbout(test: FieldTest, fields: readonly FormField[] | undefined): TestDoubt | undefined {
  const hint = 'Try it with a request.';
  if (!fields) return { why: "was not checked, because the schema of the policy's type cannot be read", hint };
  const finding = checkField(test, fields);
  if (finding?.verdict !== 'unknown') return finding;
  if (own(USER_FIELDS, finding.below) === test.field) return undefined;
  return { why: `was not checked, because the schema does not list the parts of ${finding.below}`, hint };
}

export function fieldsOfType(vra: VraClient, typeId: string): Promise<readonly FormField[] | undefined> {
  return vra.cache.read(`policy-type-schema/${typeId}`, 'any', async () => {
    const path = POLICY_TYPES + apiPath`/${typeId}/schema`;
    const fields = (await vra.get<{ fields?: FormField[] | null } | null>(path).catch(unlessUnavailable))?.fields;
    return Array.isArray(fields) && fields.length > 0 ? fields : undefined;
  });
}
