import type { Path } from '../../core/changes.js';
import { withoutDefaults } from '../../core/normal-form.js';
import { nearestHint, quote } from '../../core/text.js';
import { KNOWN_TYPES } from '../inventory.js';
import type { Problem } from '../kind.js';
import { type Spec, schema } from './schema.js';

const CLASSIC_FIELDS = ['locations', 'securityGroups', 'loadBalancers'];
const AMAZON_FIELDS = [...CLASSIC_FIELDS, 'keyPair', 'keyPairMode', 'vpcs'];
const NOT_AMAZON_FIELDS = ['memoryMB', 'storage', 'networks', 'resourcePool', 'nsx'];

/** What can be told without the server's schema. The plan checks the rest against it. */
export function check(spec: Spec): Problem[] {
  const problems: Problem[] = [];
  const error = (path: Path, message: string, hint: string): void => {
    problems.push({ severity: 'error', path, message, hint });
  };
  const given = withoutDefaults(schema, spec);
  const present = (fields: readonly string[]): string[] => fields.filter((field) => field in given);

  if (spec.keyPair && given.keyPairMode)
    error(['keyPairMode'], 'keyPair and keyPairMode exclude each other.', 'Keep one.');
  if (!KNOWN_TYPES.includes(spec.type)) {
    if (spec.type && !spec.type.includes('.')) {
      const hint = `${nearestHint(spec.type, KNOWN_TYPES)} \`vraform get reservation-types\` shows the ids of others.`;
      error(['type'], `${quote(spec.type)} is not a reservation type.`, hint);
    }
    return problems;
  }
  if (!spec.computeResource) {
    error(['computeResource'], 'The field computeResource is missing.', '`vraform get compute-resources` lists them.');
  }
  for (const field of present(spec.type === 'amazon' ? NOT_AMAZON_FIELDS : AMAZON_FIELDS)) {
    error([field], `A reservation of type ${spec.type} has no ${field}.`, 'Remove it, or correct the type.');
  }
  for (const field of spec.type === 'amazon' && spec.vpcs ? present(CLASSIC_FIELDS) : []) {
    error(
      [field],
      `${field} and vpcs exclude each other.`,
      'With VPCs, list subnets, groups and balancers under each VPC.',
    );
  }
  return problems;
}
