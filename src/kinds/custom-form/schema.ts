import { type Static, Type } from '@sinclair/typebox';
import type { JsonObject } from '../../core/json.js';
import { fields } from '../../core/schema.js';

export const schema = fields(
  {
    source: Type.String({ minLength: 1, description: 'A JSON or YAML file with the form, relative to this file.' }),
    enabled: Type.Optional(
      Type.Boolean({ default: true, description: 'While it is off, requesters get the standard form.' }),
    ),
  },
  { description: "The custom request form of a blueprint, from vRA 7.4. metadata.name is the blueprint's id." },
);

/** As compared, `source` is the form's canonical text. An undo that only switches the form on or off has none. */
export type Spec = Partial<Static<typeof schema>>;

export interface Raw {
  /** Undefined if the appliance's answer is no form. */
  readonly form: JsonObject | undefined;
  /** Undefined if the blueprint does not show it. */
  readonly enabled: boolean | undefined;
}
