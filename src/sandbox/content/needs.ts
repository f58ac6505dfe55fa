import { type Fields, fieldsOf, textOf, textsOf } from '../http/input.js';
import { componentsOf } from './blueprint.js';
import { isXaas } from './content-types.js';
import { BLUEPRINT, locatorOf } from './item.js';
import type { Incoming } from './upload.js';

/** A dependency, met by the first of its locators that exists. */
export interface Need {
  readonly locators: readonly string[];
  /** For a name that may as well belong to something built in, and for what an import drops. */
  readonly optional?: boolean;
}

const UUID = /[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}/;

const at = (contentTypeId: string, contentId: string): string => locatorOf({ contentTypeId, contentId });

export function needsOf({ contentTypeId, document, declared }: Incoming): Need[] {
  return [
    ...(contentTypeId === BLUEPRINT ? blueprintNeeds(document) : []),
    ...(isXaas(contentTypeId) ? xaasNeeds(contentTypeId, document) : []),
    ...declared.map((locator) => ({ locators: [locator] })),
  ];
}

function blueprintNeeds(blueprint: Fields): Need[] {
  const components = componentsOf(blueprint);
  const groups = [blueprint, ...components.map(({ source }) => source)].flatMap((owner) =>
    textsOf(owner.propertyGroups),
  );
  return [
    ...components.flatMap(({ type }) => componentNeed(type) ?? []),
    ...groups.map((id) => ({ locators: [at('property-group', id)], optional: true })),
  ];
}

function componentNeed(type: string): Need | undefined {
  if (type === '' || type.startsWith('Infrastructure.')) return undefined;
  if (type.startsWith('Software.')) {
    // The guide shows software ids without the prefix that later exports have.
    return { locators: [type, type.slice('Software.'.length)].map((id) => at('software-component', id)) };
  }
  const uuid = UUID.exec(type)?.[0];
  const xaas = uuid ? [at('xaas-blueprint', uuid), at('asd-blueprint', uuid)] : [];
  return { locators: [at(BLUEPRINT, type), ...xaas], optional: type.includes('.') };
}

function xaasNeeds(typeId: string, document: Fields): Need[] {
  const prefix = typeId.slice(0, typeId.indexOf('-'));
  return [document.inputParameter, document.outputParameter].flatMap((parameter) => {
    const id = textOf(fieldsOf(fieldsOf(fieldsOf(parameter).resourceType).id).id);
    return id ? [{ locators: [at(`${prefix}-resource-type`, id), at(`${prefix}-resource-mapping`, id)] }] : [];
  });
}
