import { isDeepStrictEqual } from 'node:util';
import type { Appliance } from '../appliance.js';
import { invalid, refusal } from '../http/errors.js';
import { checkSameId, integerOf } from '../http/input.js';
import { page } from '../http/paging.js';
import { created, NO_CONTENT, ok, type Routes } from '../http/router.js';
import { INSTALLED } from '../stamps.js';
import { presentReservation, type Reservation, readReservation, reservationsOf } from './reservation.js';
import { presentSummary } from './reservation-summary.js';
import { presentType, reservationTypesOf } from './reservation-types.js';

export function reservationRoutes(appliance: Appliance): Routes {
  const { usage, asGuide } = appliance;
  const reservations = reservationsOf(appliance);
  const reservationTypes = reservationTypesOf(appliance);
  const listRow = (row: Reservation): unknown => ({ '@type': 'Reservation', ...presentReservation(appliance, row) });
  const infoRow = (row: Reservation): unknown => presentSummary(appliance, row);
  return {
    'GET /info': (call) => page(call, reservations.all(), { present: infoRow }),
    'GET /types': (call) => page(call, reservationTypes.all().map(presentType)),
    'GET /types/:id': (call) => ok(presentType(reservationTypes.get(call.param('id')))),
    'GET /': (call) => page(call, reservations.all(), { present: listRow, hideSize: asGuide }),
    'POST /': (call) => {
      const reservation = reservations.put(readReservation(appliance, call.body));
      usage.countReservation(reservation, 1);
      return created(call, reservation.id);
    },
    'GET /:id': (call) => ok(presentReservation(appliance, reservations.get(call.param('id')))),
    'PUT /:id': (call) => {
      const previous = reservations.get(call.param('id'));
      checkSameId(call.body, previous.id);
      // A body without `version` skips the check.
      if (!asGuide && (integerOf(call.body.version) ?? previous.version) !== previous.version) {
        throw refusal(409, 'The reservation was changed by someone else since it was read.');
      }
      const next = readReservation(appliance, call.body, previous);
      if (isDeepStrictEqual({ ...next, ...INSTALLED }, { ...previous, ...INSTALLED })) {
        throw invalid('The update changes nothing in the reservation.');
      }
      usage.countReservation(previous, -1);
      usage.countReservation(reservations.put(next), 1);
      return NO_CONTENT;
    },
    'DELETE /:id': (call) => {
      usage.countReservation(reservations.remove(call.param('id')), -1);
      return NO_CONTENT;
    },
  };
}
