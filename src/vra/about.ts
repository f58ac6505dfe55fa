import type { VraClient } from './client.js';

export interface Release {
  /** As the server says it: "7.6.0-SNAPSHOT". */
  readonly productVersion: string;
  /** 7.0 and earlier, which may use the Programming Guide's shapes where later releases differ. */
  readonly before71: boolean;
}

export function releaseOf(vra: VraClient): Promise<Release> {
  return vra.cache.read('about', 'any', async () => {
    const about = await vra.find<{ productVersion?: string; apiVersion?: string }>('/identity/api/about');
    // Only the route list of 7.0 lacks it.
    if (!about) return { productVersion: 'unknown, and taken for 7.0', before71: true };
    const productVersion = String(about.productVersion ?? about.apiVersion ?? 'unknown');
    return { productVersion, before71: /^(6\.|7\.0)/.test(productVersion) };
  });
}

/** Whether the release is known to be older than 7.`minor`. */
export function isBefore({ productVersion, before71 }: Release, minor: number): boolean {
  return before71 || Number(/^7\.(\d+)/.exec(productVersion)?.[1]) < minor;
}
