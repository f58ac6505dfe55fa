import { fieldsOf } from '../http/input.js';
import { INSTALLED, stableId } from '../stamps.js';
import { BUILT_IN_TENANT, Library, locatorOf } from './item.js';
import type { Incoming } from './upload.js';

/** A new tenant's content: the resource mappings that every tenant sees and none can change. */
export function builtInLibrary(asGuide: boolean): Library {
  const library = new Library();
  for (const [name, vcoType] of [
    ['IaaS VC VirtualMachine', 'VC:VirtualMachine'],
    ['IaaS vCD VM', 'vCloud:VM'],
  ] as const) {
    const contentId = library.localId('mapping', name);
    library.put({
      ...INSTALLED,
      id: stableId('content', name),
      contentId,
      contentTypeId: `${asGuide ? 'asd' : 'xaas'}-resource-mapping`,
      name,
      description: null,
      tenantId: BUILT_IN_TENANT,
      dependencies: [],
      document: { id: { id: contentId }, name, vcoType, builtIn: true },
    });
  }
  return library;
}

/**
 * An export carries the built-in mappings that its actions use, under that appliance's ids. The items come back as
 * if they had been made here. An action that comes without its mapping stays as it is, and fails.
 */
export function withLocalMappings(items: readonly Incoming[], library: Library): readonly Incoming[] {
  const builtIns = library.all().filter(({ tenantId }) => tenantId === BUILT_IN_TENANT);
  const localIds = items.flatMap(({ contentTypeId, contentId, document }) => {
    const local = contentTypeId.endsWith('-resource-mapping') && builtIns.find(({ name }) => name === document.name);
    return local ? [{ contentId, local }] : [];
  });
  return localIds.reduce(
    (all, { contentId, local }) =>
      all.map((item) => {
        if (item.contentId === contentId) return { ...item, ...local };
        const { inputParameter } = item.document;
        const takesIt = fieldsOf(fieldsOf(fieldsOf(inputParameter).resourceType).id).id === contentId;
        const input = takesIt && { inputParameter: { ...fieldsOf(inputParameter), resourceType: local.document } };
        const declared = item.declared.map((each) => (each.endsWith(`/${contentId}.yaml`) ? locatorOf(local) : each));
        return { ...item, declared, document: { ...item.document, ...input } };
      }),
    items,
  );
}
