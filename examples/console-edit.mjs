// The sandbox has no console, so this stands in for one: it edits a reservation through the API, without vraform.
// Usage: node console-edit.mjs web-prod priority=5 enabled=false name=web-live
const { VRA_URL = '', VRA_TENANT: tenant, VRA_USERNAME: username, VRA_PASSWORD: password } = process.env;
const [name, ...edits] = process.argv.slice(2);
const RESERVATIONS = '/reservation-service/api/reservations';
const headers = { accept: 'application/json', 'content-type': 'application/json' };

function fail(message) {
  console.error(message);
  process.exit(1);
}

async function call(method, path, body) {
  const response = await fetch(VRA_URL + path, { method, headers, body: JSON.stringify(body) }).catch(() =>
    fail(`Nothing answers at ${VRA_URL}. Is \`vraform sandbox\` still running?`),
  );
  const text = await response.text();
  if (!response.ok) fail(`${method} ${path} gave ${response.status}: ${text}`);
  return text && JSON.parse(text);
}

if (
  edits.length === 0 ||
  !edits.every((edit) => /^(priority=(0|[1-9]\d*)|enabled=(true|false)|name=[\w-]+)$/.test(edit))
) {
  fail('Give the name of a reservation, and then priority=NUMBER, enabled=true, enabled=false or name=NAME.');
}
// It writes without asking. A real appliance serves https, so this keeps it away from one.
if (!/^http:\/\/127\.0\.0\.1:\d+$/.test(VRA_URL)) {
  fail('This only edits a sandbox. Paste the lines that `vraform sandbox` prints first.');
}

const token = await call('POST', '/identity/api/tokens', { username, password, tenant });
headers.authorization = `Bearer ${token.id}`;
const { content } = await call('GET', `${RESERVATIONS}?$filter=${encodeURIComponent(`name eq '${name}'`)}`);
const reservation = content[0] ?? fail(`The sandbox has no reservation named ${name}.`);
for (const [field, value] of edits.map((edit) => edit.split('='))) {
  reservation[field] = field === 'name' ? value : JSON.parse(value);
}
await call('PUT', `${RESERVATIONS}/${reservation.id}`, reservation);
console.log(`Edited ${name}: ${edits.join(', ')}`);
