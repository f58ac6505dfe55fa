import type { Fields } from '../http/input.js';
import { BLUEPRINT } from './item.js';

const DESIGNER = 'core.designer.service';

const TYPES = [
  ['property-group', 'Property Group', 'PropertyGroup', 'core.properties.service'],
  ['property-definition', 'Property Definition', 'PropertyDefinition', 'core.properties.service'],
  [BLUEPRINT, 'Composite Blueprint', 'Composite.Blueprint', 'component.cafe.composition'],
  ['software-component', 'Software Component', 'softwareComponentType', 'component.software.service'],
  ['xaas-blueprint', 'XaaS Blueprint', 'asdServiceBlueprint', DESIGNER],
  ['xaas-resource-action', 'XaaS Resource Action', 'asdResourceAction', DESIGNER],
  ['xaas-resource-type', 'XaaS Resource Type', 'asdResourceType', DESIGNER],
  ['xaas-resource-mapping', 'XaaS Resource Mapping', 'asdResourceMapping', DESIGNER],
] as const;

/** The guide lists the XaaS types under the prefix `asd-`. */
export function contentTypes(asGuide: boolean): Fields[] {
  return TYPES.map(([id, name, classId, service]) => ({
    '@type': 'ContentType',
    id: asGuide ? id.replace('xaas-', 'asd-') : id,
    name,
    description: `${name} content`,
    classId,
    serviceTypeId: `com.vmware.csp.${service}`,
  }));
}

/** 7.0 takes XaaS items under either prefix. */
export function isContentType(typeId: string, asGuide: boolean): boolean {
  return TYPES.some(([id]) => id === (asGuide ? typeId.replace(/^asd-/, 'xaas-') : typeId));
}

export function isXaas(typeId: string): boolean {
  return /^(xaas|asd)-/.test(typeId);
}
