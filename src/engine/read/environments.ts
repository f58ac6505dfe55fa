import { groupBy } from '../../core/json.js';
import type { Declared } from '../../core/project.js';
import type { OtherEnvironment } from '../../core/surroundings.js';
import { identityFields, type Kind, type Live, sameIdentity } from '../../kinds/kind.js';

/** Whether another environment shares the run's appliance. It is `maybe` where the project file does not say. */
export type Place = 'here' | 'maybe' | 'elsewhere';

/** Another environment's manifest for a live object. */
export interface Claim {
  readonly environment: OtherEnvironment;
  readonly declared: Declared;
  readonly place: Place;
}

const LOOPBACK = /^(localhost|127\.[\d.]+|\[::1\])$/;

/** What the project declares for its other environments, as seen from the run's appliance and tenant. */
export class OtherEnvironments {
  readonly all: readonly OtherEnvironment[];
  readonly #here: { readonly url: string; readonly tenant: string };
  readonly #places: ReadonlyMap<OtherEnvironment, Place>;
  readonly #byName: Map<string, { environment: OtherEnvironment; declared: Declared }[]>;

  constructor(all: readonly OtherEnvironment[], here: { readonly url: string; readonly tenant: string }) {
    this.all = all;
    this.#here = here;
    this.#places = new Map(all.map((environment) => [environment, appliancePlace(environment.url, here.url)]));
    const names = all.flatMap((environment) =>
      environment.objects
        .filter(({ absent }) => !absent)
        .flatMap((declared) =>
          [declared.name, ...declared.previousNames].map((name) => ({
            key: `${declared.kind}/${name}`,
            environment,
            declared,
          })),
        ),
    );
    this.#byName = groupBy(names, ({ key }) => key);
  }

  applianceOf(environment: OtherEnvironment): Place {
    return this.#places.get(environment) ?? 'maybe';
  }

  placeOf(environment: OtherEnvironment, kind: Kind): Place {
    // An environment without a tenant takes it from VRA_TENANT, so it may well be in this run's tenant.
    return kind.api.perTenant && this.tenantPlace(environment.tenant) === 'elsewhere'
      ? 'elsewhere'
      : this.applianceOf(environment);
  }

  /** The environments whose objects of a kind this run can reach. With `orMaybe`, also those that it may reach. */
  sharing(kind: Kind, orMaybe = false): OtherEnvironment[] {
    const places: Place[] = orMaybe ? ['here', 'maybe'] : ['here'];
    return this.all.filter((other) => places.includes(this.placeOf(other, kind)));
  }

  /**
   * The environments whose `protect` applies to this run: all that share its appliance. An environment that only may
   * share the appliance counts too, unless it belongs to this project and `--env` has chosen a different one.
   */
  heeded(kind: Kind, chosen: string | undefined): OtherEnvironment[] {
    return this.sharing(kind, true).filter(
      (other) => chosen === undefined || other.project !== undefined || this.placeOf(other, kind) === 'here',
    );
  }

  /** The manifests that name the object, wherever their environments are. */
  claimsOn(kind: Kind, { name, spec }: Pick<Live, 'name' | 'spec'>): Claim[] {
    return (this.#byName.get(`${kind.name}/${name}`) ?? []).flatMap(({ environment, declared }): Claim[] => {
      const place = this.placeOf(environment, kind);
      const claim = { environment, declared };
      const isSame = sameIdentity(kind, declared.spec, spec);
      if (!identityFields(kind).includes('tenant') || this.tenantPlace(environment.tenant) === 'here')
        return isSame ? [{ ...claim, place }] : [];
      // A manifest leaves out `tenant` for its own tenant, so identities from two tenants cannot be compared.
      return [{ ...claim, place: place === 'here' ? 'maybe' : place }];
    });
  }

  /** A claim from this appliance, or else one that may be from this appliance. */
  nearestClaimOn(kind: Kind, live: Live): Claim | undefined {
    const claims = this.claimsOn(kind, live);
    return claims.find(({ place }) => place === 'here') ?? claims.find(({ place }) => place === 'maybe');
  }

  tenantPlace(tenant: string | undefined): Place {
    if (tenant === undefined) return 'maybe';
    return tenant.toLowerCase() === this.#here.tenant.toLowerCase() ? 'here' : 'elsewhere';
  }
}

/** "the environment prod", "the project in web", or "the environment prod of the project in web". */
export function describeEnvironment({ name, project }: OtherEnvironment): string {
  const parts = [name && `the environment ${name}`, project !== undefined && `the project in ${project}`];
  return parts.filter(Boolean).join(' of ');
}

function appliancePlace(url: string | undefined, ours: string): Place {
  if (url === undefined || !URL.canParse(url)) return 'maybe';
  const [a, b] = [new URL(url), new URL(ours)];
  if (a.port !== b.port) return 'elsewhere';
  const [short = '', long = ''] = [a, b]
    .map(({ hostname }) => hostname.replace(/\.$/, ''))
    .sort((x, y) => x.length - y.length);
  if (short === long) return 'here';
  return long.startsWith(`${short}.`) || (LOOPBACK.test(short) && LOOPBACK.test(long)) ? 'maybe' : 'elsewhere';
}
