// A misspelt variable or key is valid data that nothing reads. The value that it should have replaced then stays in
// force, and may belong to another environment or another team.
import { posix } from 'node:path';
import { distance } from 'fastest-levenshtein';
import { groupBy, isRecord, type Json, own, sameJson } from '../../core/json.js';
import type { EntryList, ProjectSettings } from '../../core/project.js';
import type { Doubt } from '../../core/surroundings.js';
import { quote } from '../../core/text.js';
import { placeOf, writtenListOf } from './origins.js';
import { entriesText } from './report-once.js';
import type { Variables } from './variables.js';

/** The variables that nothing reads, and that would win over one that is read if they had its name. */
export function unreadVariables(settings: ProjectSettings, variables: Variables): Doubt[] {
  const { vars, varLayers, varOrigins } = settings;
  const read = new Set([...settings.varsInRules, ...variables.used]);
  const rankOf = (name: string): number => varLayers.findLastIndex((names) => names.includes(name));
  return Object.keys(vars).flatMap((name): Doubt[] => {
    const meant = read.has(name)
      ? undefined
      : [...read].find((each) => standsFor(vars, name, each) && rankOf(name) > rankOf(each));
    if (meant === undefined) return [];
    const [origin, inForce] = [own(varOrigins, name), own(varOrigins, meant)];
    const rename = origin?.rows
      ? `Name the file ${meant}${posix.extname(origin.file)}, in a folder of its own if need be.`
      : `Name it ${meant}.`;
    return [
      {
        message: `Nothing reads ${origin ? 'the variable' : '--var'} ${quote(name)}. If it is meant to set ${quote(meant)}, this run has the wrong value, from ${inForce?.file}.`,
        hint: `${rename} If it is something else, remove it or give it a less similar name.`,
        location: origin && placeOf(origin),
      },
    ];
  });
}

function standsFor(vars: Readonly<Record<string, Json>>, unread: string, read: string): boolean {
  const [given, inForce] = [own(vars, unread), own(vars, read)];
  if (inForce === undefined || sameJson(given, inForce)) return false;
  if (isSlipFor(unread, read)) return true;
  // The wrong list makes `owns` delete, so for a list two more slips count: `prod-teams`, and `teams` indented below a key.
  const hasLongerName = Array.isArray(given) && `-${wordsOf(unread)}-`.includes(`-${wordsOf(read)}-`);
  return Array.isArray(inForce) && (hasLongerName || (isRecord(given) && Array.isArray(own(given, read))));
}

/** The keys of entries that nothing reads, where the entry gets a similar key from another through `<<`. */
export function unreadKeys({ usedKeys }: Variables): Doubt[] {
  // Several manifests may each read some keys of one written list.
  const written = groupBy(usedKeys, ([list]) => writtenListOf(list));
  return [...written.values()].flatMap((uses) => {
    const read = [...new Set(uses.flatMap(([, keys]) => [...keys]))];
    return uses.slice(0, 1).flatMap(([list]) => unreadKeysOf(list, read));
  });
}

function unreadKeysOf(list: EntryList, read: readonly string[]): Doubt[] {
  const keys = new Set(list.values.flatMap((value) => (isRecord(value) ? Object.keys(value) : [])));
  const slips = [...keys].flatMap((key) =>
    read.includes(key) ? [] : read.filter((meant) => isSlipFor(key, meant)).map((meant) => ({ key, meant })),
  );
  return slips.flatMap(({ key, meant }): Doubt[] => {
    const entries = list.values.flatMap((value, index) => {
      const differs = isRecord(value) && Object.hasOwn(value, key) && !sameJson(value[key], own(value, meant));
      return differs && list.inherited(index, [meant]) && !list.inherited(index, [key]) ? { list, index, value } : [];
    });
    if (!entries[0]) return [];
    return [
      {
        message: `Nothing reads the key ${quote(key)} of ${entriesText(entries)}. If it is meant to set ${quote(meant)}, the entry has the wrong value, copied through <<.`,
        hint: `Name it ${meant}. If it is something else, write ${meant} in the entry too.`,
        location: list.locate(entries[0].index),
      },
    ];
  });
}

/** Another case or separator, swapped letters, or a typo or two in a longer name. `dns1` and `dns2` are two names. */
function isSlipFor(typed: string, name: string): boolean {
  const [a = '', b = ''] = [typed, name].map((each) => wordsOf(each).replaceAll('-', ''));
  if (a === b) return true;
  if (a.replace(/\d/g, '') === b.replace(/\d/g, '')) return false;
  const isShuffled = String([...a].sort()) === String([...b].sort());
  const allowed = isShuffled || b.length > 4 ? 2 : Number(b.length > 2);
  return distance(a, b) <= allowed;
}

/** `prodTeams` and `PROD_teams` both become `prod-teams`. */
function wordsOf(name: string): string {
  return name
    .replace(/(?<=[a-z])(?=[A-Z])/g, '-')
    .replace(/[^\p{L}\p{N}]+/gu, '-')
    .toLowerCase();
}
