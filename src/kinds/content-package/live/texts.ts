import type { VraClient } from '../../../vra/client.js';
import type { MentioningText } from '../../kind.js';
import { mentioning, objectsNamedIn } from '../source/mentions.js';
import { readBlueprints } from './items.js';

/** Every blueprint on the appliance, with the network profiles and policies that it names. */
export async function liveTexts(vra: VraClient): Promise<MentioningText[]> {
  const { items, unread, obstacle } = await readBlueprints(vra);
  // The listing leaves out the types of content that the user has no role for, so an empty one proves nothing.
  if (items.size + unread.length === 0)
    return [{ label: 'a blueprint', mentions: [], unread: 'the appliance lists no blueprints to this user' }];
  return [
    ...[...items].map(([key, { body }]) => mentioning(key, objectsNamedIn(body))),
    ...unread.map((label) => ({ label, mentions: [], unread: obstacle })),
  ];
}
