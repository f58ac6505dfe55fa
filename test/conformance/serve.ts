/** Serves `rows` in place of a collection. A PUT replaces its row, as a faithful server would. */
export function serve(rig, collection, rows, idOf = (row) => row.id) {
  rig.sandbox.intercept(({ method, path, body }) => {
    if (path === collection && method === 'GET') {
      return { status: 200, body: { links: [], content: rows, metadata: { size: 0, totalElements: rows.length } } };
    }
    const index = rows.findIndex((row) => decodeURIComponent(path) === `${collection}/${String(idOf(row)).trim()}`);
    if (index < 0) return undefined;
    if (method === 'GET') return { status: 200, body: rows[index] };
    rows[index] = body;
    return { status: 204 };
  });
}

/** Gives one answer to every request whose path ends so. */
export function answer(rig, ending, body, method = 'GET') {
  return rig.sandbox.intercept((request) =>
    request.method === method && request.path.endsWith(ending) ? { status: 200, body } : undefined,
  );
}

export async function listed(rig, ...args) {
  const { code, stdout, stderr } = await rig.cli(['get', ...args, '--format', 'json']);
  if (code !== 0) throw new Error(stderr);
  return JSON.parse(stdout).items;
}
