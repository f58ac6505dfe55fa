import { VraformError } from '../../core/errors.js';
import { isRecord, type Json, own } from '../../core/json.js';
import { nearest, quote } from '../../core/text.js';

/** A second `$` in front keeps the text as it is. */
const REFERENCE = /\$(\$?)\{var\.([^{}]*)\}/g;
const WHOLE_REFERENCE = /^\$\{var\.([^{}]*)\}$/;

/** Replaces `${var.x}` in values, and remembers which variables were asked for. */
export class Variables {
  readonly used = new Set<string>();
  readonly #values: Readonly<Record<string, Json>>;

  constructor(values: Readonly<Record<string, Json>>) {
    this.#values = values;
  }

  /** Text that is just one variable becomes its value, of whatever type. Values are not expanded again. */
  expand(text: string): Json {
    const whole = WHOLE_REFERENCE.exec(text)?.[1];
    if (whole !== undefined) return this.#valueOf(whole);
    return text.replace(REFERENCE, (match, escaped: string, name: string) => {
      if (escaped) return match.slice(1);
      const value = this.#valueOf(name) ?? '';
      if (typeof value !== 'object') return String(value);
      throw new VraformError(
        'invalid',
        `The variable ${quote(name)} is a list or a mapping, so it cannot go into text.`,
        {
          hint: 'Use it as the whole value.',
        },
      );
    });
  }

  #valueOf(name: string): Json {
    const value = own(this.#values, name);
    this.used.add(name);
    if (value !== undefined) return value;
    const known = nearest(name, Object.keys(this.#values), 3).map(quote).join(', ');
    throw new VraformError('invalid', `The variable ${quote(name)} is not set.`, {
      hint: `${known && `Nearest: ${known}. `}Set it under vars in vraform.yaml, choose an --env that has it, or pass --var.`,
    });
  }
}

export function usesVariable(text: string): boolean {
  return [...text.matchAll(REFERENCE)].some(([, escaped]) => !escaped);
}

/** `value` as a manifest must write it, so that no text in it is taken for a variable. */
export function escapeVariables(value: Json): Json {
  if (typeof value === 'string') return value.replace(/\$\{var\.[^{}]*\}/g, (match) => `$${match}`);
  if (Array.isArray(value)) return value.map(escapeVariables);
  if (!isRecord(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([key, child]) => [key, child && escapeVariables(child)]));
}
