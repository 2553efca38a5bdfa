import { API_VERSION } from '../src/model/node.js';

export type Scope = 'active' | 'both';

/** All five tables, with rows in each. Pruning makes any other row drift. */
export function configFor(scope: Scope, maxLogins: number): object {
  return {
    apiVersion: API_VERSION,
    kind: 'AcmsConfig',
    metadata: { name: 'bench' },
    spec: {
      nodeSelector: {},
      scope,
      prune: ['collections', 'traps', 'errorFilters'],
      interfaces: { rpc: 'enabled', snmp: 'enabled' },
      parameters: { max_logins: maxLogins, security_audit_level: 'F' },
      collections: [
        { entity: '*', class: 'error', state: 'enabled' },
        { entity: 'exc', name: 'ORDERS', class: 'runtime', state: 'enabled' },
      ],
      traps: [
        { entity: '*', parameter: 'exists', min: 1, max: -1, severity: 'info' },
        { entity: 'acc', parameter: 'exists', min: 1, severity: 'fatal' },
      ],
      errorFilters: [{ name: 'ACMSACC-W-AUDSYSSTARTS' }, { name: 'SYSTEM-F-NOPRIV' }],
    },
  };
}
