import { type Entry, entriesOf, type Literal } from '../../vra/literals.js';
import { computeResources, fieldsOf, permissibleValues, type ReservationType, reservationTypes } from '../inventory.js';
import { entryOf } from '../reservation/decoder.js';
import { dependenciesOf, layoutOf, type Slot } from '../reservation/layout.js';
import type { Asking } from './asking.js';

/** Five options have 31 sets. Of more, only each alone and all together are asked about. */
const MOST_COMBINED = 5;

/** The values of every field on every compute resource, with the dependencies that the reservation's encoder sends. */
export async function askAboutReservations(asking: Asking): Promise<void> {
  const { vra, each } = asking;
  await each(reservationTypes(vra), async (type) => {
    const { slots } = layoutOf(await fieldsOf(vra, type));
    await askAboutSlots(asking, type, slots, []);
    // `get reservation-fields` also shows the values that a plan takes from other kinds, such as key pairs.
    const onCompute = slots.filter(
      (slot) => isDynamic(slot) && dependenciesOf(slot).every((key) => key === 'computeResource'),
    );
    await each(computeResources(vra, type), (value) =>
      each(onCompute, ({ field }) =>
        field && field.id !== 'computeResource'
          ? permissibleValues(vra, type, field.id, [{ key: 'computeResource', value }])
          : [],
      ),
    );
  });
}

/** `inherited` is what the complex value around these slots depends on, and the reference that identifies it. */
async function askAboutSlots(
  asking: Asking,
  type: ReservationType,
  slots: readonly Slot[],
  inherited: readonly Entry[],
): Promise<void> {
  const { vra, each } = asking;
  const valuesOf = async (slot: Slot, dependencies: readonly Entry[]): Promise<Literal[]> =>
    slot.field && isDynamic(slot)
      ? permissibleValues(vra, type, slot.field.id, dependencies)
      : (slot.field?.permissibleValues?.values?.map(({ underlyingValue }) => underlyingValue) ?? []);

  /** Each way in which the siblings that `slot` depends on can be set. Only the compute resource cannot be left out. */
  const settingsFor = async (slot: Slot): Promise<(readonly Entry[])[]> => {
    let settings = [inherited];
    for (const sibling of slots.filter(({ field }) => field && dependenciesOf(slot).includes(field.id))) {
      const key = sibling.field?.id ?? '';
      const grown = await each(settings, async (setting) => {
        const needed = setting.filter(
          (entry) => inherited.includes(entry) || dependenciesOf(sibling).includes(entry.key),
        );
        const withValue = choicesOf(sibling, await valuesOf(sibling, needed)).map((value) => [
          ...setting,
          { key, value },
        ]);
        return key === 'computeResource' ? withValue : [setting, ...withValue];
      });
      settings = grown.flat();
    }
    return settings;
  };

  const asked = slots.filter(({ field, identifies, managedClass }) => field && !identifies && !managedClass);
  await each(asked, (slot) =>
    each(settingsFor(slot), async (dependencies) => {
      const inner = slot.slots ?? [];
      const key = inner.find(({ identifies }) => identifies);
      const values = await valuesOf(slot, dependencies);
      const identities = values.flatMap(
        (value) => (key && value.type === 'complex' && entryOf(key, entriesOf(value.values))) || [],
      );
      const places = key ? identities.map((identity) => [...dependencies, identity]) : [dependencies];
      if (inner.length > 0) await each(places, (place) => askAboutSlots(asking, type, inner, place));
    }),
  );
}

/** What a slot can be set to. One that takes a list can have any set of the options, such as two of a VPC's subnets. */
function choicesOf({ many }: Slot, options: Literal[]): Literal[] {
  if (!many) return options;
  const sets: Literal[][] = [];
  const isFew = options.length <= MOST_COMBINED;
  for (const option of options) sets.push([option], ...(isFew ? sets.map((set) => [...set, option]) : []));
  if (!isFew) sets.push(options);
  return sets.map((items) => ({ type: 'multiple', items }));
}

function isDynamic({ field }: Slot): boolean {
  return Boolean(field?.permissibleValues) && !field?.permissibleValues?.values;
}
