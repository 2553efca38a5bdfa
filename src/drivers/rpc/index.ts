export type { Protocol } from './binding.js';
export { rpcDriver } from './driver.js';
export { loadProtocol } from './protocol.js';
