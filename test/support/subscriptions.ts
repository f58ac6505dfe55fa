export const SUBSCRIPTIONS = '/advanced-designer-service/api/tenants/acme/event-broker/subscriptions';
export const WORKFLOWS = '/advanced-designer-service/api/workflows';
export const PROVISIONING = 'com.vmware.csp.iaas.blueprint.service.machine.lifecycle.provision';
export const PRE_APPROVAL = 'approval-com.vmware.cafe.catalog.request.pre';

/** The ids of the workflows of one name. */
export async function workflowIds({ raw }, name) {
  const answer = await raw.get(WORKFLOWS);
  return (answer.content ?? answer).filter((each) => each.name === name).map(({ id }) => id);
}

export const clause = (path, value, operator = 'equals') => ({
  type: 'expression',
  operator: { type: operator },
  leftOperand: { type: 'path', path },
  rightOperand: { type: 'constant', value: { type: 'string', value } },
});
