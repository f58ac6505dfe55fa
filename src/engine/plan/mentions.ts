import type { Diagnostic } from '../../core/errors.js';
import type { Declared } from '../../core/project.js';
import { nearestHint, quote } from '../../core/text.js';
import type { Kind, Live, MentioningText } from '../../kinds/kind.js';
import { isErrorAnswer } from '../../vra/errors.js';
import { kindNamed } from '../read/identity.js';
import type { Reader } from '../read/reader.js';
import { diagnose, type Pair, type Snapshot } from '../read/snapshot.js';
import { isMentioned } from '../read/users.js';

/** A text in the project's own files, such as a blueprint. `pair` is undefined when the run leaves its object out. */
export interface DeclaredText extends MentioningText {
  readonly pair: Pair | undefined;
}

export function declaredTexts(
  kinds: readonly Kind[],
  objects: readonly Declared[],
  { pairs }: Snapshot,
): DeclaredText[] {
  const pairOf = new Map(pairs.map((pair) => [pair.declared, pair]));
  return objects.flatMap((declared) => {
    const texts = declared.absent ? [] : kindNamed(kinds, declared.kind).dependencies?.mentions?.declared(declared);
    return texts?.map((text) => ({ ...text, pair: pairOf.get(declared) })) ?? [];
  });
}

/** Warns of each name that will lead nowhere once the plan is applied. A kind that cannot be listed is not judged. */
export async function checkMentions(
  reader: Reader,
  kinds: readonly Kind[],
  { pairs }: Snapshot,
  texts: readonly DeclaredText[],
): Promise<Diagnostic[]> {
  const named = texts.flatMap(({ label, mentions, pair }) =>
    pair?.goal === 'remove' ? [] : mentions.map((mention) => ({ label, mention, pair })),
  );
  const check = async (kind: Kind): Promise<Diagnostic[]> => {
    const ofKind = pairs.filter((pair) => pair.kind === kind && pair.goal !== 'remove');
    const mentioned = named.filter(({ mention, pair }) => mention.kind === kind.name && (pair || ofKind.length > 0));
    const lives = mentioned.length === 0 ? undefined : await reader.list(kind).catch(unlessRefused);
    if (!lives) return [];
    const paired = new Set(ofKind.map(({ live }) => live?.id));
    const after = [
      ...lives.filter(({ id }) => !paired.has(id)),
      ...ofKind.map(({ declared, live }) => ({ ...declared, id: live?.id })),
    ];
    return mentioned.flatMap(({ label, mention, pair }): Diagnostic[] => {
      if (after.some((target) => isMentioned(mention, kind.name, target))) return [];
      const renamed = ofKind.find(({ live }) => live && isMentioned(mention, kind.name, live));
      const what = `${label} names the ${kind.name} ${quote(mention.name)}`;
      const [message, hint] = renamed
        ? [`${what}, which this plan renames.`, `Write ${quote(renamed.declared.name)} there.`]
        : [
            `${what}, which is neither live nor created by this plan.`,
            nearestHint(
              mention.name,
              after.map(({ name }) => name),
            ),
          ];
      const subject = pair ?? renamed;
      return subject ? [diagnose(subject, { severity: 'warning', message, hint, location: mention.location })] : [];
    });
  };
  return (await Promise.all(kinds.map(check))).flat();
}

function unlessRefused(error: unknown): Live[] | undefined {
  if (isErrorAnswer(error)) return undefined;
  throw error;
}
