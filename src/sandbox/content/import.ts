import { randomUUID } from 'node:crypto';
import { textOf } from '../http/input.js';
import type { Tenant } from '../identity/tenant.js';
import { stamp } from '../stamps.js';
import { blueprintErrors, withGroupsOnly } from './blueprint.js';
import { withLocalMappings } from './built-ins.js';
import { isContentType } from './content-types.js';
import { BLUEPRINT, BUILT_IN_TENANT, locatorOf } from './item.js';
import { needsOf } from './needs.js';
import type { Incoming } from './upload.js';

export type Status = 'SUCCESS' | 'WARNING' | 'FAILED';

export interface Outcome {
  readonly item: Incoming;
  readonly name: string;
  readonly status: Status;
  readonly messages: readonly string[];
}

export interface ImportOptions {
  readonly asGuide: boolean;
  readonly dryRun?: boolean;
  readonly skipExisting?: boolean;
}

/** Imports item by item, dependencies first. There is no rollback: a failure leaves the others imported. */
export function importItems(tenant: Tenant, items: readonly Incoming[], options: ImportOptions): Outcome[] {
  const { contents } = tenant;
  const waiting = new Map(withLocalMappings(items, contents).map((item) => [locatorOf(item), item]));
  const outcomes = new Map<string, Outcome>();

  function isAvailable(locator: string): boolean {
    const item = waiting.get(locator);
    if (item) visit(locator, item);
    return contents.at(locator) !== undefined || outcomes.get(locator)?.status === 'SUCCESS';
  }

  const hasGroup = (contentId: string): boolean =>
    contents.at(locatorOf({ contentTypeId: 'property-group', contentId })) !== undefined;

  function visit(locator: string, item: Incoming): void {
    waiting.delete(locator);
    const name = nameOf(item) ?? item.contentId;
    const errors = errorsOf(item, options.asGuide);
    const dependencies = new Set<string>();
    for (const { locators, optional } of needsOf(item)) {
      const met = locators.find(isAvailable);
      if (met) dependencies.add(met);
      else if (!optional) errors.push(`The dependency ${locators[0]} does not exist.`);
    }
    if (errors.length > 0) {
      outcomes.set(locator, { item, name, status: 'FAILED', messages: [...new Set(errors)] });
      return;
    }

    const existing = contents.at(locator);
    const keep = existing && (options.skipExisting || existing.tenantId === BUILT_IN_TENANT);
    const messages = existing ? [`${name} exists already and is ${keep ? 'skipped' : 'overwritten'}.`] : [];
    outcomes.set(locator, { item, name, status: existing ? 'WARNING' : 'SUCCESS', messages });
    if (keep || options.dryRun) return;
    const { contentId, contentTypeId, document } = item;
    contents.put({
      ...stamp(existing),
      id: existing?.id ?? randomUUID(),
      contentId,
      contentTypeId,
      name,
      description: textOf(document.description),
      tenantId: tenant.id,
      dependencies: [...dependencies].flatMap((dependency) => contents.at(dependency)?.id ?? []),
      document: contentTypeId === BLUEPRINT ? withGroupsOnly(document, hasGroup) : document,
    });
  }

  for (const [locator, item] of waiting) visit(locator, item);
  return [...outcomes.values()];
}

export function worstOf(outcomes: readonly Outcome[]): Status {
  const has = (status: Status): boolean => outcomes.some((outcome) => outcome.status === status);
  return (['FAILED', 'WARNING'] as const).find(has) ?? 'SUCCESS';
}

/** Property definitions and groups have a label instead. */
function nameOf({ document }: Incoming): string | null {
  return textOf(document.name ?? document.label);
}

function errorsOf(item: Incoming, asGuide: boolean): string[] {
  if (!isContentType(item.contentTypeId, asGuide)) return [`There is no content type ${item.contentTypeId}.`];
  if (item.error) return [item.error];
  if (!nameOf(item)) return ['The document has no name.'];
  return item.contentTypeId === BLUEPRINT ? blueprintErrors(item.document) : [];
}
