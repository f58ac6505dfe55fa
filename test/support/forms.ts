export const BLUEPRINTS = '/composition-service/api/blueprints';

export const formPath = (id) => `${BLUEPRINTS}/${encodeURIComponent(id)}/forms/requestform`;

/** A form with one page. It holds what a normal form would drop: an empty object, an empty list, empty text and null. */
export function formOf(title, ids = ['vm~cpu']) {
  const fields = ids.map((id) => ({ id, display: 'integerField', state: { visible: true } }));
  return {
    layout: { pages: [{ id: 'general', title, state: {}, sections: [{ id: 'sizes', fields }] }] },
    schema: Object.fromEntries(ids.map((id) => [id, { label: id, description: '', default: null, constraints: {} }])),
    options: { externalValidations: [] },
  };
}

export const formFile = (...args) => JSON.stringify(formOf(...args));

/** `{ id, form, status }`, or undefined if the blueprint has no form. */
export async function liveForm({ raw }, id) {
  const response = await raw.send('GET', formPath(id));
  if (response.status === 404) return undefined;
  const form = JSON.parse(await response.json());
  return { id, form, status: (await raw.get(`${BLUEPRINTS}/${encodeURIComponent(id)}`)).customFormStatus };
}

export async function switchForm({ raw }, id, verb) {
  const response = await raw.send('GET', `${formPath(id)}/${verb}`);
  if (!response.ok) throw new Error(`${verb} gave ${response.status}`);
  return response.text();
}

/** What an architect does in the form designer. */
export async function saveForm(rig, id, form, verb = 'enable') {
  const response = await rig.raw.send('POST', formPath(id), form);
  if (!response.ok) throw new Error(`Saving the form gave ${response.status}`);
  if (verb) await switchForm(rig, id, verb);
}
