// Custom properties can overrule what a blueprint says. Their values may be prompted for, encrypted or set on several
// levels, so only their names are looked at: each one leaves a part of the placement open.

/** An open `order` excludes no reservation. It only means that priority may not decide among them. */
export type Aspect = 'policy' | 'network' | 'memory' | 'storage' | 'host' | 'order';

/** The aspects that cannot be checked, each with its cause as a clause. */
export type Open = Readonly<Partial<Record<Aspect, string>>>;

export const ZONE_PROPERTY = '__nsx.transport_zone_name';

const OVERRIDES: readonly (readonly [Aspect, string, RegExp])[] = [
  ['policy', 'the reservation policy', /^_*ReservationPolicyID$/i],
  ['network', 'the network', /^VirtualMachine\.Network\d+\.(NetworkProfileName|ProfileName|Name|Address)$/i],
  ['network', 'the transport zone', /^__nsx\.transport_zone_name$/],
  ['memory', 'the memory', /^VirtualMachine\.Memory\.Size$/i],
  ['storage', 'the storage', /^VirtualMachine\.Disk\d+\.(Size|Storage|StorageReservationPolicy)$/i],
  [
    'storage',
    'the storage',
    /^(VirtualMachine\.Storage\.(Name|AllocationType|ReserveMemory)|DISK_RESERVATION_POLICY)$/i,
  ],
  ['host', 'the compute resource', /^(Vrm\.DataCenter\.Policy|VirtualMachine\.Host\.TpmEnabled)$/i],
  ['order', 'the location', /^Vrm\.DataCenter\.Location$/i],
];

/** `holder` is what has the properties: "the business group". */
export function openedBy(properties: Iterable<string>, holder: string): Open {
  return Object.fromEntries(
    [...properties].flatMap((name) =>
      OVERRIDES.filter(([, , pattern]) => pattern.test(name)).map(([aspect, what]) => [
        aspect,
        `the property ${name} of ${holder} may decide ${what}`,
      ]),
    ),
  );
}

/** For properties whose names cannot be read. */
export function allOpen(cause: string): Open {
  return Object.fromEntries(OVERRIDES.map(([aspect]) => [aspect, cause]));
}
