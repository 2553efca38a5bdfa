export { type Cluster, startCluster } from './cluster.js';
export { freePort, startDaemon } from './daemon.js';
export { type OperatorProcess, startOperator } from './operator.js';
export { CHART, crdsEstablished, installChart, type Release } from './release.js';
export { repositoryRoot, run, toolPath } from './tools.js';
