// Whether a condition that tests a user's name can be met. The appliance compares plain text, in which letter case
// counts, and takes any text without complaint.
import { quote } from '../../core/text.js';
import type { VraClient } from '../../vra/client.js';
import { encodeCriteria, type FieldTest, testsIn } from '../conditions/when.js';
import { isDeclaredPrincipal } from '../identity/principal-tags.js';
import { isGroup, lookUpPrincipal, nearestPrincipals, principalText } from '../identity/principals.js';
import type { Problem, Tag } from '../kind.js';
import { conditionWarning, inFull, isUserName, type TestDoubt } from './conditions.js';
import { levelsOf, type Spec } from './schema.js';

type IsProvided = (tag: Tag) => boolean;

/** These are warnings, since a condition may name a user who has left, or who is still to come. */
export async function checkUserTests(vra: VraClient, spec: Spec, isProvided: IsProvided): Promise<Problem[]> {
  const checks = levelsOf(spec).flatMap(({ phase, level }) =>
    testsIn(encodeCriteria(inFull(level)))
      .filter(({ field, isWithPlainValue }) => isWithPlainValue && isUserName(field))
      .map(async (test) => {
        const doubt = await doubtAbout(vra, test, isProvided);
        return doubt ? [conditionWarning(phase, level, `a user's name for ${quote(String(test.value))}`, doubt)] : [];
      }),
  );
  return (await Promise.all(checks)).flat();
}

async function doubtAbout(vra: VraClient, test: FieldTest, isProvided: IsProvided): Promise<TestDoubt | undefined> {
  const text = String(test.value);
  if (text.includes('*'))
    return { why: 'has a *, but * is not a wildcard here', hint: 'Leave it out, and use startsWith or contains.' };
  if (text.includes('\\') || (test.operator === 'equals' && !text.includes('@')))
    return { why: 'is not of the form name@domain', hint: 'Write it that way, as in alice@example.com.' };
  if (test.operator !== 'equals' || isDeclaredPrincipal(text, vra.tenant, vra.tenant, isProvided)) return undefined;

  const found = await lookUpPrincipal(vra, vra.tenant, text);
  if (found === 'unavailable')
    return { why: 'was not checked, because this user may not look up users', hint: 'Try it with a request.' };
  if (!found) return { why: 'is not a user of this tenant', hint: await nearestPrincipals(vra, vra.tenant, text) };
  if (isGroup(found)) return { why: 'is a group', hint: 'Under `any`, write one test for each of its users.' };
  const spelt = principalText(found.principalId);
  return spelt === text ? undefined : { why: 'the appliance spells differently', hint: `Write ${quote(spelt)}.` };
}
