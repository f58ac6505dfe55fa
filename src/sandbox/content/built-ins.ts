import { INSTALLED, stableId } from '../stamps.js';
import { BUILT_IN_TENANT, Library } from './item.js';

/** A new tenant's content: the resource mappings that every tenant sees and none can change. */
export function builtInLibrary(asGuide: boolean): Library {
  const library = new Library();
  for (const [name, vcoType] of [
    ['IaaS VC VirtualMachine', 'VC:VirtualMachine'],
    ['IaaS vCD VM', 'vCloud:VM'],
  ] as const) {
    const contentId = stableId('mapping', name);
    library.put({
      ...INSTALLED,
      id: stableId('content', name),
      contentId,
      contentTypeId: `${asGuide ? 'asd' : 'xaas'}-resource-mapping`,
      name,
      description: null,
      tenantId: BUILT_IN_TENANT,
      dependencies: [],
      document: { id: { id: contentId }, name, vcoType },
    });
  }
  return library;
}
