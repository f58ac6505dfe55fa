import { blueprint, CONTENTS, saveInConsole } from '../support/content.js';
import { CONSUMER, entry, GROUPS, PATHS, TENANTS } from '../support/raw.js';

const first = (manifests, kind, fits = (_spec) => true) =>
  manifests.find((each) => each.kind === kind && fits(each.spec)).metadata.name;
const setText = (key, value) => ({ key, value: { type: 'string', value } });

function edit(kind, field, change, fits = undefined) {
  return async ({ raw }, manifests) => {
    const name = first(manifests, kind, fits);
    const path = PATHS[kind] ?? GROUPS;
    // A policy shares its name with a storage policy, which was made later.
    const row = (await raw.list(path)).find(
      (each) => each.name === name && !each.reservationPolicyTypeId?.endsWith('Storage'),
    );
    const object = await raw.get(`${path}/${row.id}`);
    change(object);
    await raw.put(`${path}/${row.id}`, object);
    return { kind, name, field };
  };
}

const hasStorage = (spec) => spec.storage !== undefined;
const storageOf = (live) => entry(live, 'reservationStorages').items[0];

/** What people do in the console, by raw requests. Each resolves to the object and the start of the field that it changed. */
export const CONSOLE_EDITS = [
  edit('ReservationPolicy', 'description', (live) =>
    Object.assign(live, { description: 'Edited: # "here"\n${var.x}' }),
  ),
  edit('NetworkProfile', 'dns.suffix', (live) => Object.assign(live, { dnsSuffix: 'edited.example.com' })),
  edit('NetworkProfile', 'ranges[extra]', (live) =>
    live.definedRanges.push({
      name: 'extra',
      beginIPv4Address: '10.0.0.200',
      endIPv4Address: '10.0.0.210',
      state: 'UNALLOCATED',
    }),
  ),
  edit('Reservation', 'priority', (live) => Object.assign(live, { priority: 77 })),
  edit(
    'Reservation',
    'enabled',
    (live) => Object.assign(live, { enabled: !live.enabled }),
    (spec) => spec.type !== 'amazon',
  ),
  edit('Reservation', 'alerts.reminderDays', (live) => Object.assign(live.alertPolicy, { frequencyReminder: 3 })),
  edit('Reservation', 'properties', (live) => live.extensionData.entries.push(setText('Added', '0042'))),
  edit(
    'Reservation',
    'storage[',
    (live) =>
      Object.assign(entry(storageOf(live), 'storageReservedSizeGB', 'reservationStorageReservedSizeGB'), {
        value: 123,
      }),
    hasStorage,
  ),
  edit('BusinessGroup', 'adContainer', (live) => live.extensionData.entries.push(setText('iaas-ad-container', 'ou=x'))),
  async ({ raw }, manifests) => {
    const name = first(manifests, 'BusinessGroup');
    const { id } = await raw.named(GROUPS, name);
    await raw.post(`${GROUPS}/${id}/roles/CSP_SUPPORT/principals`, [{ name: 'viewer', domain: 'example.com' }]);
    return { kind: 'BusinessGroup', name, field: 'members.support' };
  },
  async ({ raw }) => {
    await raw.put('/identity/api/authorization/tenants/acme/principals/alice@example.com/roles/CSP_APPROVAL_ADMIN');
    return { kind: 'RoleAssignment', name: 'alice@example.com', field: 'roles' };
  },
  async ({ raw }) => {
    const path = `${TENANTS}/acme/directories/example.org`;
    await raw.put(path, { ...(await raw.get(path)), password: 'typed-again', url: 'ldap://edited.example.org' });
    return { kind: 'IdentityStore', name: 'example.org', field: 'url' };
  },
  async (rig, manifests) => {
    const { contentId } = (await rig.raw.list(CONTENTS)).find(({ name }) => name === 'Web0');
    const text = blueprint(contentId, { cpu: { default: 2, max: 8 }, memory: 512 }, { propertyGroups: ['Sizes0'] });
    await saveInConsole(rig, { 'composite-blueprint/Web0.yaml': text });
    return { kind: 'ContentPackage', name: first(manifests, 'ContentPackage'), field: 'items' };
  },
  async ({ raw }, manifests) => {
    const name = first(manifests, 'Deployment');
    const views = await raw.list(`${CONSUMER}/resourceViews`, 'name');
    const root = views.find(({ description }) => description?.startsWith(`[vraform:${name.replace(']', '\\]')}]`));
    const machine = views.find((view) => view.parentResourceId === root.resourceId && view.status);
    const actions = `${CONSUMER}/resources/${machine.resourceId}/actions`;
    const { id } = (await raw.list(actions)).find(({ bindingId }) => /Power(On|Off)$/.test(bindingId));
    const request = await raw.post(`${actions}/${id}/requests`, await raw.get(`${actions}/${id}/requests/template`));
    while ((await raw.get(`${CONSUMER}/requests/${request}`)).state !== 'SUCCESSFUL');
    return { kind: 'Deployment', name, field: 'power' };
  },
];
