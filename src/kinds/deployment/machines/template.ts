// Where `machines` goes in the template of a provisioning request or of a scale request.
import type { Path } from '../../../core/changes.js';
import { VraformError } from '../../../core/errors.js';
import { isRecord, type Json, type JsonObject, own } from '../../../core/json.js';
import { nearestHint, normalText, quote } from '../../../core/text.js';
import { isWrapped, mergeInputs } from '../inputs.js';
import type { Component, Disk, Spec } from '../schema.js';
import { labelOrPlace } from './read.js';

export interface TemplateComponent {
  readonly name: string;
  /** It has more than one key if the component is in a nested blueprint. */
  readonly path: Path;
  readonly fields: JsonObject;
}

export function componentsIn(data: JsonObject, parents: Path = []): TemplateComponent[] {
  return Object.entries(data).flatMap(([key, value]) => {
    if (!isWrapped(value)) return [];
    const path = [...parents, key];
    return [{ name: normalText(key), path, fields: value.data }, ...componentsIn(value.data, path)];
  });
}

/** Refuses a name that the template lacks, or has in several nested blueprints. */
export function componentIn(data: JsonObject, name: string): TemplateComponent {
  const all = componentsIn(data);
  const [component, twin] = all.filter((each) => each.name === name);
  if (twin) {
    const hint = 'Give the components different names in their blueprints.';
    throw new VraformError('refused', `The request template has several components named ${quote(name)}.`, { hint });
  }
  if (component) return component;
  const hint = nearestHint(
    name,
    all.map((each) => each.name),
  );
  throw new VraformError('refused', `The request template has no component ${quote(name)}.`, { hint });
}

export function withFields(data: JsonObject, { path }: TemplateComponent, fields: JsonObject): JsonObject {
  return mergeInputs(
    data,
    path.reduceRight((inner: JsonObject, key) => ({ [key]: inner }), fields),
  );
}

/** The data of a provisioning request that builds the machines at their declared size and count. */
export function withMachines(data: JsonObject, machines: Spec['machines'] = {}): JsonObject {
  return Object.entries(machines).reduce((filled, [name, wanted]) => {
    const component = componentIn(filled, name);
    return withFields(filled, component, requestFields(wanted, component.fields));
  }, data);
}

/** A component in the words of a request. `fields` are its values in the template. */
export function requestFields({ count, cpu, memoryMB, disks, properties }: Component, fields: JsonObject): JsonObject {
  const wanted = { ...properties, _cluster: count, cpu, memory: memoryMB, ...(disks && diskFields(disks, fields)) };
  return Object.fromEntries(Object.entries(wanted).filter(([, value]) => value !== undefined));
}

/** Every row of the template stays, since a list in a request takes the place of the blueprint's. */
function diskFields(wanted: readonly Disk[], { disks, storage }: JsonObject): JsonObject {
  const newRow = (index: number, capacity: Json | undefined, label = ''): JsonObject => ({
    id: index,
    volumeId: index,
    capacity,
    label,
    is_clone: false,
    userCreated: true,
  });
  const rows = (Array.isArray(disks) ? disks : []).map((row) => (isWrapped(row) ? { ...row.data } : {}));
  // A template without rows has its boot disk as `storage` alone.
  if (rows.length === 0 && Number(storage) > 0) rows.push(newRow(0, storage));
  // In this order, "Hard disk 10" comes after "Hard disk 2", and both before a disk with a label of its own.
  const place = ({ label }: Disk): number => Number(/^Hard disk (\d+)$/.exec(label)?.[1] ?? Number.MAX_SAFE_INTEGER);
  for (const { label, sizeGB } of wanted.toSorted((a, b) => place(a) - place(b))) {
    const row = rows.find((each, index) => labelOrPlace(each.label, index) === label);
    if (row) row.capacity = sizeGB;
    else rows.push(newRow(rows.length, sizeGB, label));
  }
  return { disks: rows, storage: rows.reduce((total, { capacity }) => total + Number(capacity ?? 0), 0) };
}

/**
 * `requested` with the declared value for each input that `machines` also sets. `machines` has the last word on such
 * a value, so the request need not match the input.
 */
export function withOverruledInputs(
  requested: JsonObject,
  declared: JsonObject,
  machines: Spec['machines'] = {},
): JsonObject {
  const settled = { ...requested };
  for (const [key, inputs] of Object.entries(declared)) {
    const live = own(requested, key);
    if (!isRecord(inputs)) continue;
    const overruled = Object.keys(requestFields(own(machines, key) ?? {}, {})).filter((field) =>
      Object.hasOwn(inputs, field),
    );
    if (overruled.length === 0 && !isRecord(live)) continue;
    settled[key] = {
      ...withOverruledInputs(isRecord(live) ? live : {}, inputs, machines),
      ...Object.fromEntries(overruled.map((field) => [field, inputs[field]])),
    };
  }
  return settled;
}
