// The names of topics and workflows. Either list may be out of reach, and an id works without it.
import { VraformError } from '../../core/errors.js';
import type { Ref } from '../../core/ref.js';
import { nearestHint, normalText, quote } from '../../core/text.js';
import { apiPath, type VraClient } from '../../vra/client.js';
import { unlessOutOfReach } from '../../vra/errors.js';

interface Named {
  readonly id: string;
  readonly name?: string | null;
}

export interface Topic extends Named {
  readonly blockable?: boolean | null;
  readonly replyable?: boolean | null;
}

const TOPICS = '/event-broker-service/api/topics';
const WORKFLOWS = '/advanced-designer-service/api/workflows';

const nameOf = ({ id, name }: Named): string => normalText(name ?? id);

export function listTopics(vra: VraClient): Promise<Topic[]> {
  return vra.list<Topic>(TOPICS);
}

/** No answer has been seen, so it may be a plain list or a page. */
export async function listWorkflows(vra: VraClient): Promise<Named[]> {
  const answer = await vra.get<Named[] | { content?: Named[]; metadata?: { totalElements?: number } } | null>(
    WORKFLOWS,
  );
  if (Array.isArray(answer)) return answer;
  const isWhole = answer?.content?.length === answer?.metadata?.totalElements;
  return (isWhole && answer?.content) || vra.list<Named>(WORKFLOWS);
}

/** Undefined if the list is out of reach, or shows this user nothing. */
function known<Row>(vra: VraClient, key: string, list: (vra: VraClient) => Promise<Row[]>): Promise<Row[] | undefined> {
  return vra.cache.read(key, 'any', async () => {
    // An appliance may answer 500 while Orchestrator is down.
    const rows = await list(vra).catch(unlessOutOfReach);
    return rows?.length ? rows : undefined;
  });
}

export const knownTopics = (vra: VraClient): Promise<Topic[] | undefined> => known(vra, 'event-topics', listTopics);
const knownWorkflows = (vra: VraClient): Promise<Named[] | undefined> => known(vra, 'workflows', listWorkflows);

/** Without the list, only its looks tell an id from a name: an id has dots, and no space. */
const looksLikeTopicId = (text: string): boolean => /^\S+\.\S+$/.test(text);

function topicsCalled(topics: readonly Topic[], text: string): Topic[] {
  const byId = topics.filter(({ id }) => id === text);
  return byId.length > 0 ? byId : topics.filter((topic) => nameOf(topic).toLowerCase() === text.toLowerCase());
}

export async function findTopic(vra: VraClient, text: string): Promise<Topic> {
  const topics = await knownTopics(vra);
  if (topics) return theOnly(topicsCalled(topics, text), topics, 'event topic', text, 'Write its id as the topic');
  if (looksLikeTopicId(text)) return { id: text };
  throw unlisted('event topics', text, "Write the topic's id. Importing a subscription that has it shows the id.");
}

export async function workflowId(vra: VraClient, workflow: Ref): Promise<string> {
  if (typeof workflow !== 'string') return workflow.id;
  const workflows = await knownWorkflows(vra);
  if (!workflows) throw unlisted('workflows', workflow, 'Write it as { id: ... }. Orchestrator shows the id.');
  const matches = workflows.filter((each) => nameOf(each) === workflow);
  if (matches.length === 0 && workflows.some(({ id }) => id === workflow)) {
    const hint = `Write it as { id: ${workflow} }.`;
    throw new VraformError('refused', `${quote(workflow)} is a workflow's id, and not its name.`, { hint });
  }
  return theOnly(matches, workflows, 'workflow', workflow, 'Choose one with { id: ... }').id;
}

/** False if the workflows cannot be listed. */
export async function isMissingWorkflow(vra: VraClient, id: string): Promise<boolean> {
  return (await knownWorkflows(vra))?.every((each) => each.id !== id) ?? false;
}

/** The topic's name if that leads back to it, and else its id. */
export async function topicName(vra: VraClient, id: string): Promise<string> {
  const topics = (await knownTopics(vra)) ?? [];
  const topic = topics.find((each) => each.id === id);
  return topic && topicsCalled(topics, nameOf(topic)).length === 1 ? nameOf(topic) : id;
}

/** The workflow's name if no other has it, and else its id. */
export async function workflowName(vra: VraClient, id: string): Promise<Ref> {
  const workflows = (await knownWorkflows(vra)) ?? [];
  const name = workflows.filter((each) => each.id === id).map(nameOf)[0];
  return name && workflows.filter((each) => nameOf(each) === name).length === 1 ? name : { id };
}

/** The live topic, spelt as `wanted` if that means it. Undefined if there is no way to tell. */
export async function topicLike(vra: VraClient, wanted: string, id: string): Promise<string | undefined> {
  if (wanted === id) return id;
  const topics = await knownTopics(vra);
  if (!topics) return looksLikeTopicId(wanted) ? id : undefined;
  if (topics.some((each) => each.id === wanted)) return id;
  return topicsCalled(topics, wanted).some((each) => each.id === id) ? wanted : topicName(vra, id);
}

/** The live workflow, by its id or its name as `wanted` is. Undefined if there is no way to tell. */
export async function workflowLike(vra: VraClient, wanted: Ref, id: string): Promise<Ref | undefined> {
  if (typeof wanted !== 'string') return { id };
  if (await knownWorkflows(vra)) return workflowName(vra, id);
  const workflow = await vra.cache.read(`workflow/${id}`, 'any', () =>
    vra.get<Named>(WORKFLOWS + apiPath`/${id}`).catch(unlessOutOfReach),
  );
  return workflow && (nameOf(workflow) === wanted ? wanted : { id });
}

function theOnly<Row extends Named>(matches: Row[], all: Row[], noun: string, text: string, howToChoose: string): Row {
  const [match, twin] = matches;
  if (match && !twin) return match;
  if (!match)
    throw new VraformError('refused', `There is no ${noun} ${quote(text)}.`, {
      hint: nearestHint(text, all.map(nameOf)),
    });
  const message = `The ${noun} ${quote(text)} is ambiguous: ids ${matches.map(({ id }) => id).join(', ')}.`;
  throw new VraformError('refused', message, { hint: `${howToChoose}.` });
}

function unlisted(plural: string, name: string, hint: string): VraformError {
  const message = `The appliance lists no ${plural} to this user, so ${quote(name)} cannot be found.`;
  return new VraformError('refused', message, { hint });
}
