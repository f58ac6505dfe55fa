import { type Static, type TInteger, Type } from '@sinclair/typebox';
import { reference } from '../../core/references.js';
import { AS_IS, choice, fields, freeForm, KEEP_EMPTY, keyedList, ref, secret, textMap } from '../../core/schema.js';
import { principalName } from '../identity/principals.js';

const AS_WRITTEN = { additionalProperties: KEEP_EMPTY };

const amount = (description: string): TInteger => Type.Integer({ minimum: 1, description });

const disk = fields({
  label: Type.String({ minLength: 1, description: 'Its label. One without goes by its place: "Hard disk 1".' }),
  sizeGB: amount('Its size. A disk can only grow.'),
});

const component = fields({
  count: Type.Optional(amount('How many machines. A lower count destroys the newest.')),
  cpu: Type.Optional(amount('The CPUs of each machine.')),
  memoryMB: Type.Optional(amount('The memory of each machine.')),
  disks: Type.Optional(keyedList('label', disk, 'Disks to grow or add. The others stay.')),
  properties: Type.Optional(textMap('Custom properties to set. The others stay.', KEEP_EMPTY)),
});

export type Disk = Static<typeof disk>;
export type Component = Static<typeof component>;
/** What each machine of a component is to be. */
export type Size = Omit<Component, 'count'>;

export const schema = fields(
  {
    catalogItem: ref('What to request. `vraform get catalog-items` lists them.'),
    businessGroup: reference('BusinessGroup', 'The business group that it is requested in.'),
    adopt: Type.Optional(
      ref('A deployment that vraform did not request. It is managed as it is, and never requested again or replaced.'),
    ),
    requestedFor: Type.Optional(
      principalName("Its first owner. Default: the run's user, and then it is not compared."),
    ),
    owner: Type.Optional(principalName('Its owner now, which changes in place. Default: as it is.')),
    description: Type.Optional(
      Type.String({ description: "Free text, after the marker in the request's description." }),
    ),
    reasons: Type.Optional(
      Type.String({ description: 'Why it is needed, for approvers. Only a new request takes it.' }),
    ),
    inputs: Type.Optional(
      freeForm(
        'Values laid over the request template, by component and then field. Only these are compared.',
        AS_WRITTEN,
      ),
    ),
    extraInputs: Type.Optional(
      freeForm(
        'Like inputs, for keys that the template lacks, such as _deploymentName or a custom property.',
        AS_WRITTEN,
      ),
    ),
    secretInputs: Type.Optional(
      secret('Secret inputs, as one JSON object shaped like `inputs`. Sent with the request, never compared or shown.'),
    ),
    machines: Type.Optional(
      Type.Unsafe<Record<string, Component>>({
        type: 'object',
        additionalProperties: component,
        ...AS_IS,
        description:
          'By blueprint component: its machines as they are to be now. These change in place, and what is left out stays as it is.',
      }),
    ),
    allowReboot: Type.Optional(
      Type.Boolean({ description: 'Allows a change of cpu, memoryMB or disks on a running machine. Default: false.' }),
    ),
    power: Type.Optional(choice(['on', 'off'], { description: 'The state of all its machines. Default: as it is.' })),
    leaseEnd: Type.Optional(
      Type.String({
        pattern: '^\\d{4}-\\d\\d-\\d\\d(T\\d\\d:\\d\\d(:\\d\\d(\\.\\d+)?)?(Z|[+-]\\d\\d:\\d\\d))?$',
        'x-expected': 'a date such as 2031-06-30, or a time with its zone such as 2031-06-30T18:00:00Z',
        description: 'When the lease ends. A date means the end of that day in UTC. Default: as it is.',
      }),
    ),
  },
  {
    description:
      'Machines requested from the catalog. Their size, count, owner, power, lease and description change in place.',
  },
);

export type Spec = Static<typeof schema>;
