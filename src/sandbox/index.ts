import { createAppliance } from './appliance.js';
import { loseRequest } from './catalog/lifecycle.js';
import { locatorOf } from './content/item.js';
import { allocateAddress } from './fabric/addresses.js';
import { profilesOf } from './fabric/network-profile.js';
import type { FaultName, Faults } from './http/faults.js';
import { Gateway, type Interceptor, type Latency, type RecordedRequest } from './http/gateway.js';
import { listen } from './http/listen.js';
import { ADMINISTRATOR, DEFAULT_TENANT, PASSWORD, SYSTEM_ADMINISTRATOR } from './identity/principals.js';
import { type Release, type SandboxOptions, withDefaults } from './options.js';
import { createRouter } from './routes.js';
import { MAIN_TENANT, seed } from './seed.js';

export type { FaultName, Faults } from './http/faults.js';
export type { Interceptor, RecordedRequest, SandboxRequest } from './http/gateway.js';
export type { Release, SandboxOptions } from './options.js';

export type SandboxEnv = Readonly<Record<'VRA_URL' | 'VRA_TENANT' | 'VRA_USERNAME' | 'VRA_PASSWORD', string>>;

export interface Sandbox {
  readonly url: string;
  readonly release: Release;
  readonly tenant: string;
  readonly username: string;
  readonly password: string;
  /** PEM, when the sandbox serves TLS. */
  readonly caCertificate: string | undefined;
  /** Reaches the sandbox as the administrator of `tenant`. */
  readonly env: SandboxEnv;
  /** Reaches the sandbox as the system administrator of vsphere.local. */
  readonly systemEnv: SandboxEnv;
  /** Every request so far, in order of arrival. It may be emptied. */
  readonly requests: RecordedRequest[];
  readonly faultCounts: Readonly<Record<FaultName, number>>;
  expireTokens(): void;
  setFaults(faults: Faults | undefined): void;
  /** Changes how long answers take, so that an estate can be built quickly first. */
  setLatency(latency: Latency): void;
  /** Returns a function that removes the handler. */
  intercept(handler: Interceptor): () => void;
  /** Gives an address of a network profile to a machine, as provisioning would. */
  allocateAddress(profileId: string, ip: string, machineName: string): void;
  /** Deletes content in every tenant behind the back of the packages that hold it. */
  deleteContent(typeId: string, contentId: string): void;
  /** Cuts a deployment of `tenant` off from its request, which vanishes, as re-registering its machines can. */
  loseRequest(requestId: string): void;
  close(): Promise<void>;
}

/** Starts a simulated vRA appliance that keeps its state in memory. */
export async function startSandbox(options: SandboxOptions = {}): Promise<Sandbox> {
  const settings = withDefaults(options);
  const appliance = createAppliance(settings);
  seed(appliance);
  const gateway = new Gateway(createRouter(appliance), appliance.tokens, settings);
  gateway.faults.configure(options.faults);
  const listener = await listen(settings, (request, response) => {
    // The client hung up, the sandbox is closing, or an interceptor threw: there is no answer to give.
    gateway.serve(request, response).catch(() => response.destroy());
  });

  const envOf = (tenant: string, username: string): SandboxEnv => ({
    VRA_URL: listener.url,
    VRA_TENANT: tenant,
    VRA_USERNAME: username,
    VRA_PASSWORD: PASSWORD,
  });
  return {
    url: listener.url,
    release: settings.release,
    tenant: MAIN_TENANT,
    username: ADMINISTRATOR,
    password: PASSWORD,
    caCertificate: listener.certificate,
    env: envOf(MAIN_TENANT, ADMINISTRATOR),
    systemEnv: envOf(DEFAULT_TENANT, SYSTEM_ADMINISTRATOR),
    requests: gateway.requests,
    faultCounts: gateway.faults.counts,
    expireTokens: () => appliance.tokens.revokeAll(),
    setFaults: (faults) => gateway.faults.configure(faults),
    setLatency(latency) {
      gateway.latency = latency;
    },
    intercept(handler) {
      gateway.interceptors.add(handler);
      return () => void gateway.interceptors.delete(handler);
    },
    allocateAddress: (profileId, ip, machineName) =>
      allocateAddress(profilesOf(appliance).get(profileId), ip, machineName),
    deleteContent(typeId, contentId) {
      const locator = locatorOf({ contentTypeId: typeId, contentId });
      const removed = appliance.tenants.all().flatMap(({ contents }) => {
        const item = contents.at(locator);
        return item ? [contents.remove(item.id)] : [];
      });
      if (removed.length === 0) throw new Error(`There is no content ${typeId}/${contentId}.`);
    },
    loseRequest: (requestId) => loseRequest(appliance.tenants.get(MAIN_TENANT), requestId),
    close() {
      gateway.close();
      return listener.close();
    },
  };
}
