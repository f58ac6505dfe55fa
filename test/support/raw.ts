export const PATHS = {
  Reservation: '/reservation-service/api/reservations',
  ReservationPolicy: '/reservation-service/api/reservations/policies',
  KeyPair: '/iaas-proxy-provider/api/keyPairs',
  NetworkProfile: '/iaas-proxy-provider/api/network/profiles',
  ContentPackage: '/content-management-service/api/packages',
};

export const TENANTS = '/identity/api/tenants';
export const GROUPS = `${TENANTS}/acme/subtenants`;
export const CONSUMER = '/catalog-service/api/consumer';

/** Marks a request as the test's own, so that interceptors can let it through. */
export const RAW_HEADER = 'x-test-raw';

const isJson = (body) => body !== undefined && !(body instanceof FormData);

/** Plain `fetch` against an appliance: the tests' eyes and hands, sharing no code with vraform. */
export function rawClient(env) {
  let token: string | undefined;
  const exchange = (method, path, body, accept = 'application/json') =>
    fetch(env.VRA_URL + path, {
      method,
      headers: {
        accept,
        [RAW_HEADER]: '1',
        ...(token && { authorization: `Bearer ${token}` }),
        ...(isJson(body) && { 'content-type': 'application/json' }),
      },
      body: isJson(body) ? JSON.stringify(body) : body,
    });

  async function send(method, path, body = undefined, accept = undefined) {
    let response = token && (await exchange(method, path, body, accept));
    if (!response || response.status === 401) {
      token = undefined;
      const login = { username: env.VRA_USERNAME, password: env.VRA_PASSWORD, tenant: env.VRA_TENANT };
      token = (await (await exchange('POST', '/identity/api/tokens', login)).json()).id;
      response = await exchange(method, path, body, accept);
    }
    return response;
  }

  async function succeed(method, path, body = undefined) {
    const response = await send(method, path, body);
    const text = await response.text();
    if (!response.ok) throw new Error(`${method} ${path} gave ${response.status}: ${text}`);
    return { json: text ? JSON.parse(text) : undefined, id: response.headers.get('location')?.split('/').pop() };
  }

  const get = async (path) => (await succeed('GET', path)).json;

  async function list(path, orderBy = 'id') {
    const rows = [];
    for (let page = 1; ; page++) {
      const { content, metadata } = await get(
        `${path}${path.includes('?') ? '&' : '?'}limit=5000&page=${page}&$orderby=${orderBy}`,
      );
      rows.push(...content);
      if (content.length === 0 || rows.length >= metadata.totalElements) return rows;
    }
  }

  /** The full object of that name in a collection, or undefined. Two of them are an error. */
  async function named(path, name) {
    const rows = (await list(path)).filter((row) => row.name === name);
    if (rows.length > 1) throw new Error(`${rows.length} objects in ${path} are named ${name}`);
    return rows[0] && get(`${path}/${rows[0].id}`);
  }

  return {
    send,
    get,
    list,
    named,
    /** Resolves to the new id. */
    post: async (path, body) => (await succeed('POST', path, body)).id,
    put: (path, body = undefined) => succeed('PUT', path, body),
    delete: (path) => succeed('DELETE', path),
    upload(path, zip) {
      const form = new FormData();
      form.set('file', new Blob([zip]), 'upload.zip');
      return send('POST', path, form);
    },
    /** A console edit: read, change in place, write back. */
    async edit(path, name, change) {
      const object = await named(path, name);
      change(object);
      await succeed('PUT', `${path}/${object.id}`, object);
    },
  };
}

/** The literal under the first of `keys` that a map of entries, or a complex value, has. */
export function entry(holder, ...keys) {
  return (holder.extensionData ?? holder.values ?? holder).entries.find(({ key }) => keys.includes(key))?.value;
}
