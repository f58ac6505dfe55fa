/** A name as the console shows it, or an id where the name is ambiguous. A reference bound for a write has both. */
export type Ref = string | { id: string; name?: string };

/** A reference as messages and field paths show it. */
export function refText(ref: Ref): string {
  return typeof ref === 'string' ? ref : `id:${ref.id}`;
}

export function refId(ref: Ref | undefined): string | undefined {
  return typeof ref === 'object' ? ref.id : undefined;
}

export function refName(ref: Ref | undefined): string | undefined {
  return typeof ref === 'object' ? ref.name : ref;
}

/** The reference that a live object holds, before the engine has given it a name. */
export function refToId(id: string | number | null | undefined): Ref | undefined {
  return id === null || id === undefined || id === '' ? undefined : { id: String(id).trim() };
}

/** A reference by its name where it has one. */
export function refLabel(ref: Ref | undefined): string | null {
  return ref ? (refName(ref) ?? refText(ref)) : null;
}
