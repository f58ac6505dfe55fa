import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { unzipSync } from 'fflate';
import { messageOf } from '../../../src/core/errors.js';
import { call, download, gitHubHint, type Repository } from './github-api.js';

interface Artifact {
  readonly id: number;
  readonly expired: boolean;
  readonly workflow_run?: { head_branch: string; repository_id: number; head_repository_id: number } | null;
}

const PAGE_SIZE = 100;

/** Saves the newest snapshot of that artifact name as `file`. It throws an error that says what to do. */
export async function fetchSnapshot(from: Repository, name: string, file: string): Promise<void> {
  let snapshot: Uint8Array | undefined;
  try {
    const artifact = await newestTrusted(from, name);
    const zip = artifact && (await download(from, `/repos/${from.repository}/actions/artifacts/${artifact.id}/zip`));
    [snapshot] = zip ? Object.values(unzipSync(zip)) : [];
  } catch (error) {
    throw new Error(`Cannot fetch the snapshot ${name}: ${messageOf(error)}. ${gitHubHint(error, 'actions: read')}.`);
  }
  if (!snapshot) {
    const advice = 'Run the job that publishes it, or leave snapshot-artifact out to plan live.';
    throw new Error(`The default branch has no artifact ${name} that has not expired. ${advice}`);
  }
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, snapshot);
}

/**
 * Any pull request can upload an artifact of that name, and could so make up the plan that its reviewers read. So only
 * a run on this repository's default branch counts. A fork may have a branch of the same name.
 */
async function newestTrusted(from: Repository, name: string): Promise<Artifact | undefined> {
  const { default_branch: branch } = await call<{ default_branch: string }>(from, 'GET', `/repos/${from.repository}`);
  const isTrusted = ({ expired, workflow_run: run }: Artifact): boolean =>
    !expired && run?.head_branch === branch && run.head_repository_id === run.repository_id;
  for (let page = 1; ; page++) {
    const query = `name=${encodeURIComponent(name)}&per_page=${PAGE_SIZE}&page=${page}`;
    const path = `/repos/${from.repository}/actions/artifacts?${query}`;
    const { artifacts } = await call<{ artifacts: Artifact[] }>(from, 'GET', path);
    const [newest] = artifacts.filter(isTrusted).sort((a, b) => b.id - a.id);
    if (newest || artifacts.length < PAGE_SIZE) return newest;
  }
}
