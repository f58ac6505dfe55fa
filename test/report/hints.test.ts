import { expect, test } from 'vitest';
import { findings, typed } from '../support/project.js';

test.each([
  ['Reservation.', 'Nearest valid names: "Reservation".'],
  ['Keypiar', 'Nearest valid names: "KeyPair".'],
  ['Policy', 'Nearest valid names: "ApprovalPolicy", "ReservationPolicy".'],
  ['Datastore', 'No name is similar. The choices are "ApprovalPolicy", "BusinessGroup",'],
])('the kind %s is offered only what is near', async (kind, hint) => {
  expect(await findings({ 'a.yaml': typed(kind, 'a') })).toEqual([expect.stringContaining(hint)]);
});
