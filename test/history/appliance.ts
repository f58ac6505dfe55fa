import { GROUPS, rawClient, TENANTS } from '../support/raw.js';
import { lookAtMachines } from './machines.js';
import { addressOf } from './model.js';
import { textsIn, traitsOf } from './traits.js';

/** The fixtures' paths are for the sandbox's main tenant. This client sends them to another. */
function clientIn(raw, tenant) {
  const moved = (path) => path.replace(`${TENANTS}/acme/`, `${TENANTS}/${tenant}/`);
  const methods = Object.entries(raw).map(([name, call]) => [name, (path, ...rest) => call(moved(path), ...rest)]);
  return Object.fromEntries(methods);
}

function noteIn(kind, row) {
  const value = row[traitsOf(kind).note];
  return (typeof value === 'string' ? value.replace(/\[vraform[^\]]*\]:?/, '').trim() : value) || undefined;
}

/** Short ids, such as a key pair's number, mean something only beside the name. */
const isNamedIn = (texts, { key, name }) => texts.includes(key) && (key.length > 30 || texts.includes(name));

/** The appliance as someone at its console sees and edits it, by raw requests. `watched()` gives the kinds to look at. */
export function openConsole(sandbox, watched, isSystem) {
  const raw = rawClient(isSystem ? sandbox.systemEnv : sandbox.env);
  const neighbour = rawClient({ ...sandbox.env, VRA_TENANT: 'other' });
  const sharedKinds = new Map();
  const pathOf = ({ kind, key }) => `${traitsOf(kind).path}/${key}`;
  let serial = 0;

  async function list(kind, tenant = undefined) {
    const traits = traitsOf(kind);
    const rig = { sandbox, raw: tenant ? clientIn(raw, tenant) : raw };
    const rows = (await traits.list(rig)).filter(({ row }) => !traits.isRemoved(row, rig));
    return rows.map(({ name, id, row }) => ({
      kind,
      key: String(id),
      // A fixture puts the id after the name of an object whose successor stands already.
      name: name.replace(` (${id})`, ''),
      isLeftOver: name.endsWith(` (${id})`),
      qualifier: tenant ?? traits.qualifier?.ofRow(row),
      tenant,
      note: noteIn(kind, row),
      row,
    }));
  }

  async function listAll() {
    const kinds = watched();
    const listed = async (some, tenant) => (await Promise.all(some.map((kind) => list(kind, tenant)))).flat();
    if (!isSystem) return listed(kinds);
    const tenants = await listed(kinds.filter((kind) => traitsOf(kind).system));
    const inner = kinds.filter((kind) => !traitsOf(kind).system);
    const made = tenants.filter(({ name }) => name.includes('-'));
    return [...tenants, ...(await Promise.all(made.map(({ name }) => listed(inner, name)))).flat()];
  }

  /** Whether another tenant's administrator sees the same object. */
  async function isShared({ kind, key }) {
    if (!sharedKinds.has(kind)) {
      const { path } = traitsOf(kind);
      sharedKinds.set(kind, !isSystem && path && (await neighbour.send('GET', `${path}/${key}`)).ok);
    }
    return sharedKinds.get(kind);
  }

  /** A console cannot do all things to all kinds. These resolve to whether the appliance took the edit. */
  const tryTo = async (method, path, body) => (await raw.send(method, path, body)).ok;

  return {
    raw,
    /**
     * Every object, in an order that does not depend on the appliance's ids, which differ from replay to replay.
     * An object keeps its `id` and its `origin` from `known`, the look before. Where the appliance's `key` is just the
     * name, only a delete among the `requests` since then shows that the object is another one.
     */
    async look(known, requests = []) {
      const deleted = requests.filter(({ method, status }) => method === 'DELETE' && status < 300);
      const objects = await listAll();
      for (const object of objects) {
        const { kind, key, name, tenant } = object;
        const isRemade =
          key === name &&
          deleted.some(({ path }) => (!tenant || path.includes(`/${tenant}/`)) && path.endsWith(`/${key}`));
        const former =
          !isRemade && known.find((each) => each.kind === kind && each.key === key && each.tenant === tenant);
        Object.assign(object, { id: former?.id ?? ++serial, origin: former?.origin, isShared: await isShared(object) });
      }
      for (const object of objects) {
        const texts = textsIn(object.row);
        const used = objects.filter((each) => each.key !== each.name && each !== object && isNamedIn(texts, each));
        object.uses = used.map(({ id }) => id);
        object.within = object.tenant && objects.find(({ key }) => key === object.tenant).id;
      }
      const machines = watched().includes('Reservation') ? await lookAtMachines(raw, objects, known) : [];
      const keyOf = (object) => `${addressOf(object)} ${object.note} ${object.uses.length} ${object.isLeftOver}`;
      return [...objects, ...machines].sort((one, other) => keyOf(one).localeCompare(keyOf(other), 'en'));
    },
    canEdit: ({ kind, tenant }) => Boolean(traitsOf(kind).path) && !tenant,
    /** `model` may be gone by now. */
    copy: (model, fields) => tryTo('POST', traitsOf(model.kind).path, { ...model.row, id: null, ...fields }),
    edit: async (object, change) => tryTo('PUT', pathOf(object), change(await raw.get(pathOf(object)))),
    remove: (object) => tryTo('DELETE', pathOf(object)),
    addGroup: (tenant, name) => tryTo('POST', GROUPS.replace('acme', tenant), { name }),
  };
}
