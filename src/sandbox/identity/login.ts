import type { Appliance } from '../appliance.js';
import { ApiError } from '../http/errors.js';
import { optional } from '../http/input.js';
import { NO_CONTENT, ok, type Routes } from '../http/router.js';
import { INSTALLED } from '../stamps.js';
import { DEFAULT_TENANT, findPrincipal, PASSWORD } from './principals.js';

export function loginRoutes({ tenants, tokens, asGuide }: Appliance): Routes {
  return {
    'POST /': ({ body }) => {
      const { username, password, tenant: named } = optional(body, 'username', 'password', 'tenant');
      const tenantId = named ?? DEFAULT_TENANT;
      const tenant = tenants.find(tenantId);
      const user = tenant && findPrincipal(tenant, username ?? '');
      const local = user && tenant.localUsers.get(user.id);
      const isBarred = user?.members || local?.profile.disabled || local?.profile.locked;
      if (user && !isBarred && password === (local?.password ?? PASSWORD))
        return ok(tokens.issue({ tenant: tenantId, user: user.id }));
      const message = `Unable to authenticate user ${username} in tenant ${tenantId}.`;
      // An early server was seen to answer a wrong password with a 500.
      const status = asGuide && user ? 500 : 400;
      throw new ApiError(status, { code: 90135, message, systemMessage: `90135-${message}` });
    },
    'HEAD /:token': (call) => {
      tokens.sessionOf(call.param('token'));
      return NO_CONTENT;
    },
    'DELETE /:token': (call) => {
      tokens.sessionOf(call.param('token'));
      tokens.revoke(call.param('token'));
      return NO_CONTENT;
    },
  };
}

export function productVersion(appliance: Appliance): string {
  return appliance.asGuide ? '7.0.1-SNAPSHOT' : '7.6.0-SNAPSHOT';
}

export function aboutRoutes(appliance: Appliance): Routes {
  return {
    'GET /': () =>
      ok({
        buildNumber: '1000000',
        buildDate: INSTALLED.createdDate,
        productVersion: productVersion(appliance),
        apiVersion: appliance.settings.release,
        productBuildNumber: '1000000',
      }),
  };
}
