export type { Protocol } from './binding.js';
export { rpcDriver } from './driver.js';
export type { RpcOptions } from './link.js';
export { loadProtocol } from './protocol.js';
