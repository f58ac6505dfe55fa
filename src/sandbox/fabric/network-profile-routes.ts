import type { Appliance } from '../appliance.js';
import { checkSameId, type Fields, textOf } from '../http/input.js';
import { page } from '../http/paging.js';
import { created, NO_CONTENT, ok, type Routes } from '../http/router.js';
import { addressRows } from './addresses.js';
import { type NetworkProfile, PROFILE_CLASSES, profilesOf, type Range, readProfile } from './network-profile.js';

export function networkProfileRoutes(appliance: Appliance): Routes {
  const { asGuide } = appliance;
  const profiles = profilesOf(appliance);

  function summary({ settings, ranges: _, ...profile }: NetworkProfile): Fields {
    const external = profiles.find(textOf(settings.externalNetworkProfileId) ?? '');
    return {
      '@type': PROFILE_CLASSES.get(profile.profileType),
      ...profile,
      ...settings,
      ...(external && { externalNetworkProfileName: external.name }),
      ...(asGuide ? {} : { definedRanges: null, definedAddresses: null, reclaimedAddresses: null }),
    };
  }

  function whole(profile: NetworkProfile): Fields {
    const definedRanges = profile.ranges.map((range) => ({
      ...rangeDetails(range),
      ...(asGuide ? {} : { externalId: range.externalId }),
      // Generated while the answer is serialised, so that only one range's rows are alive at a time.
      definedAddresses: { toJSON: () => addressRows(profile, range) },
    }));
    return { ...summary(profile), definedRanges };
  }

  const laterRoutes: Routes = {
    'GET /addresses/:id': (call) => {
      const profile = profiles.get(call.param('id'));
      const rows = profile.ranges.flatMap((range) => addressRows(profile, range));
      return page(call, rows);
    },
    'GET /range-summaries/:id': (call) => page(call, profiles.get(call.param('id')).ranges.map(rangeSummary)),
  };

  return {
    'GET /': (call) =>
      page(call, profiles.all(), { present: asGuide ? whole : summary, searchable: summary, hideSize: asGuide }),
    'POST /': (call) => created(call, profiles.put(readProfile(appliance, call.body)).id),
    'GET /:id': (call) => ok(whole(profiles.get(call.param('id')))),
    'PUT /:id': (call) => {
      const previous = profiles.get(call.param('id'));
      checkSameId(call.body, previous.id);
      profiles.put(readProfile(appliance, call.body, previous));
      return NO_CONTENT;
    },
    'DELETE /:id': (call) => {
      profiles.remove(call.param('id'));
      return NO_CONTENT;
    },
    ...(asGuide ? {} : laterRoutes),
  };
}

function rangeDetails({ id, name, description, beginIPv4Address, endIPv4Address, createdDate }: Range): Fields {
  const state = 'UNALLOCATED';
  return { id, name, description, beginIPv4Address, endIPv4Address, state, createdDate, lastModifiedDate: createdDate };
}

function rangeSummary(range: Range): Fields {
  return {
    ...rangeDetails(range),
    totalAddresses: range.size,
    allocatedAddresses: range.allocations.size,
    unallocatedAddresses: range.size - range.allocations.size,
    destroyedAddresses: 0,
    expiredAddresses: 0,
  };
}
