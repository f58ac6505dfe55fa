import type { Appliance } from '../appliance.js';
import { invalid } from '../http/errors.js';
import { checkSameId, type Fields, required, textOf } from '../http/input.js';
import { page } from '../http/paging.js';
import { created, NO_CONTENT, ok, type Routes } from '../http/router.js';
import { opaque } from '../stamps.js';
import { defineTable } from '../table.js';
import { TYPE_IDS } from './inventory.js';

export interface KeyPair {
  readonly '@type': 'KeyPair';
  readonly id: number;
  readonly name: string;
  readonly computeResourceId: string;
  /** What a read shows: a blob that changes with the key, or nothing. */
  readonly secretKey: string;
}

export const keyPairsOf = defineTable<KeyPair>('key pair');

export function keyPairRoutes(appliance: Appliance): Routes {
  const { computeResources, asGuide } = appliance;
  const keyPairs = keyPairsOf(appliance);
  let lastId = 0;

  // An update takes `secretKey` at its word: leaving it out loses the key, and echoing the blob corrupts it.
  function readKeyPair(body: Fields, id?: number): KeyPair {
    const { name, computeResourceId } = required(body, 'name', 'computeResourceId');
    if (computeResources.find(computeResourceId)?.typeId !== TYPE_IDS.amazon) {
      throw invalid(`There is no Amazon compute resource with the id ${computeResourceId}.`);
    }
    const secret = textOf(body.secretKey);
    return { '@type': 'KeyPair', id: id ?? ++lastId, name, computeResourceId, secretKey: secret ? opaque(secret) : '' };
  }

  return {
    'GET /': (call) => page(call, keyPairs.all(), { hideSize: asGuide }),
    'POST /': (call) => created(call, keyPairs.put(readKeyPair(call.body)).id),
    'GET /:id': (call) => ok(keyPairs.get(call.param('id'))),
    'PUT /:id': (call) => {
      const { id } = keyPairs.get(call.param('id'));
      checkSameId(call.body, id);
      keyPairs.put(readKeyPair(call.body, id));
      return NO_CONTENT;
    },
    'DELETE /:id': (call) => {
      keyPairs.remove(call.param('id'));
      return NO_CONTENT;
    },
  };
}
