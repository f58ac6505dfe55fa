import type { Kind } from './kind.js';
import { reservationPolicy } from './reservation-policy.js';

/** Every kind. Plans list independent steps in this order. */
export const kinds: readonly Kind[] = [reservationPolicy];
