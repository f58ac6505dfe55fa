import { compareText } from '../../core/json.js';
import { listTopics, listWorkflows } from '../subscription/names.js';
import type { Listing } from './listing.js';

const byName = (a: { name: string }, b: { name: string }): number => compareText(a.name, b.name);

export const eventListings: readonly Listing[] = [
  {
    name: 'event-topics',
    description: "What a subscription's `topic` can name.",
    role: 'tenant administrator',
    accepts: [],
    rows: async (vra) =>
      (await listTopics(vra))
        .map(({ name, blockable = null, id }) => ({ name: name ?? id, blockable, id }))
        .sort(byName),
  },
  {
    name: 'workflows',
    description: 'The Orchestrator workflows that a subscription can run.',
    role: 'tenant administrator',
    accepts: [],
    rows: async (vra) => (await listWorkflows(vra)).map(({ name, id }) => ({ name: name ?? id, id })).sort(byName),
  },
];
