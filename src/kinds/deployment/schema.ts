import { type Static, Type } from '@sinclair/typebox';
import { reference } from '../../core/references.js';
import { choice, fields, freeForm, KEEP_EMPTY, ref, secret } from '../../core/schema.js';
import { principalName } from '../identity/principals.js';

const AS_WRITTEN = { additionalProperties: KEEP_EMPTY };

export const schema = fields(
  {
    catalogItem: ref('What to request. `vraform get catalog-items` lists them.'),
    businessGroup: reference('BusinessGroup', 'The business group that it is requested in.'),
    requestedFor: Type.Optional(principalName("Its owner. Default: the run's user, and then it is not compared.")),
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
      secret('More inputs, as one JSON object of the same shape. Sent with the request, never compared or shown.'),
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
  { description: 'Machines requested from the catalog. Power, lease and description change in place.' },
);

export type Spec = Static<typeof schema>;
