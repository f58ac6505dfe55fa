import { groupBy } from '../../core/json.js';
import { nearestHint, quote, someOf } from '../../core/text.js';
import type { VraClient } from '../../vra/client.js';
import { unlessUnavailable } from '../../vra/errors.js';
import { blueprintTag, componentTag } from '../content-package/source/dependencies.js';
import type { Preflight, Problem } from '../kind.js';
import { findBlueprint, listBlueprints, tooOld } from './api.js';
import { fieldIds, formIn } from './form.js';
import type { Raw, Spec } from './schema.js';

export async function checkWrite(vra: VraClient, change: Preflight<Spec, Raw>): Promise<Problem[]> {
  const { name, spec, live, isProvided, isChanging } = change;
  const lack = await tooOld(vra);
  if (lack) return [{ severity: 'error', message: lack.message, hint: lack.hint }];
  if (!live && spec.source === undefined) {
    const hint = 'Undo the other objects with --target, and apply this form again from its manifest.';
    return [{ severity: 'error', message: 'The record holds no copy of this form.', hint }];
  }
  // A blueprint that this plan imports is judged by its file, and any other as it is live.
  const isInSource = (component: string): boolean => isProvided(componentTag(name, component));
  if (isChanging(blueprintTag(name))) return checkComponents(spec, isInSource);
  const blueprint = await findBlueprint(vra, name);
  if (blueprint?.id !== name) return [await noBlueprint(vra, name)];
  const { components } = blueprint;
  return components ? checkComponents(spec, (component) => Object.hasOwn(components, component)) : [];
}

function checkComponents({ source }: Spec, exists: (component: string) => boolean): Problem[] {
  const ofComponents = fieldIds(formIn(source) ?? {}).filter((id) => id.includes('~'));
  return [...groupBy(ofComponents, (id) => id.slice(0, id.indexOf('~')))]
    .filter(([component]) => !exists(component))
    .map(([component, ids]) => ({
      severity: 'warning',
      message: `The blueprint has no component ${quote(component)}, which the form names in ${someOf(ids, 3)}.`,
      hint: 'Rename or remove those fields. Requests with this form may fail.',
      path: ['source'],
    }));
}

async function noBlueprint(vra: VraClient, name: string): Promise<Problem> {
  const blueprints =
    (await vra.cache.read('blueprints', 'any', () => listBlueprints(vra).catch(unlessUnavailable))) ?? [];
  const byName = blueprints.find((each) => each.name === name);
  const ids = blueprints.map(({ id }) => id);
  return {
    severity: 'error',
    message: `No blueprint has the id ${quote(name)}, and no ContentPackage of this run brings one.`,
    hint: byName ? `metadata.name is the blueprint's id: write ${quote(byName.id)}.` : nearestHint(name, ids),
  };
}
