export function configOf(name, spec, metadata = {}) {
  return {
    apiVersion: 'acmsoperator.io/v1alpha1',
    kind: 'AcmsConfig',
    metadata: { name, ...metadata },
    spec: { nodeSelector: {}, ...spec },
  };
}

/** A config that sets one dynamic parameter, on the layer that needs no SSH. */
export function logins(value, spec = {}, name = 'baseline') {
  return configOf(name, { scope: 'active', parameters: { max_logins: value }, ...spec });
}

export const loginsOn = ({ node }, layer = 'active') =>
  Number(node.snapshot()[`${layer}/parameters/max_logins`]);

/** The writes that the operator, and not a person, has sent to a simulated node. */
export const writesTo = ({ node }) => node.writes.filter(({ via }) => via !== 'hand');

/** Such as `Ready=False/Conflict Stalled=True/Conflict`. A status about an older spec gives `stale`. */
export function conditionsOf({ metadata, status }) {
  if (status?.observedGeneration !== metadata.generation) return 'stale';
  return status.conditions.map(({ type, status, reason }) => `${type}=${status}/${reason}`).join(' ');
}

export const READY = 'Ready=True/InSync';
export const stalled = (reason) => `Ready=False/${reason} Stalled=True/${reason}`;
export const reconciling = (reason) => `Ready=False/${reason} Reconciling=True/${reason}`;

export function waiverOf(name, expires, spec = {}) {
  const settings = [{ table: 'parameters', key: 'max_logins' }];
  return { ...configOf(name, { settings, reason: 'INC-4711', expires, ...spec }), kind: 'AcmsWaiver' };
}

export const only = (name) => ({ nodeSelector: { matchLabels: { 'acmsoperator.io/name': name } } });
