import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { systemClock } from '../../src/runtime/clock.js';
import { trapChecker } from '../../src/traps/decoder.js';
import { TRAP_LIMITS } from '../../src/traps/listener.js';
import { nodeNamed } from '../support/fake-node.js';
import { trapListener } from './rig.js';

const tlv = (tag, ...parts) => {
  const body = Buffer.concat(parts.map((part) => Buffer.from(part)));
  return Buffer.concat([Buffer.from([tag, body.length]), body]);
};
const int = (value) => tlv(2, [value]);
const pdu = (tag) =>
  tlv(tag, int(1), int(0), int(0), tlv(0x30, tlv(0x30, tlv(6, [0x2b, 6, 1]), tlv(4, 'text'))));
const message = (community, tag = 0xa7) => tlv(0x30, int(1), tlv(4, community), pdu(tag));
const TRAP = message('orders');
const V3_DISCOVERY = tlv(
  0x30,
  int(3),
  tlv(0x30, int(1), int(127), tlv(4, [4]), int(3)),
  tlv(4, tlv(0x30, tlv(4), int(0), int(0), tlv(4), tlv(4), tlv(4))),
  tlv(0x30, tlv(4), tlv(4), pdu(0xa0)),
);

async function sender(from = '127.0.0.1') {
  const socket = createSocket('udp4');
  await once(socket.bind(0, from), 'listening');
  onTestFinished(() => void socket.close());
  const replies = [];
  socket.on('message', (reply) => replies.push(reply));
  const send = (datagram, port, host = '127.0.0.1') =>
    new Promise((sent) => socket.send(datagram, port, host, sent));
  return { send, replies };
}

test('a trap with the community gives its sender a pass', async () => {
  const { port, judged, hinted } = await trapListener();
  await (await sender()).send(TRAP, port);
  expect([await judged(1), hinted]).toEqual([['accepted'], ['orders1']]);
});

test.each([
  ['another community', message('public'), 'refused'],
  ['no community', message(''), 'refused'],
  ['a request to set', message('orders', 0xa3), 'refused'],
  ['SNMPv3 discovery', V3_DISCOVERY, 'refused'],
  ['text', Buffer.from('hello'), 'refused'],
  ['a claim to be passed on', Buffer.concat([Buffer.from('from 127.0.0.1\n'), TRAP]), 'refused'],
  ['a huge datagram', Buffer.concat([TRAP, Buffer.alloc(TRAP_LIMITS.bytes)]), 'dropped'],
])('%s gives no pass and no answer', async (_, datagram, result) => {
  const { port, judged, hinted } = await trapListener();
  const { send, replies } = await sender();
  await send(datagram, port);
  await send(datagram, port);
  expect([await judged(2), hinted, replies]).toEqual([[result, result], [], []]);
});

test('a trap from an address that no node has gives no pass', async () => {
  const { port, judged, hinted } = await trapListener({
    nodes: () => [nodeNamed('far', { host: '127.0.0.9' })],
  });
  await (await sender()).send(TRAP, port);
  expect([await judged(1), hinted]).toEqual([['unknown_sender'], []]);
});

test('a noisy sender is no longer read within that second', async () => {
  const { port, judged } = await trapListener({ clock: { ...systemClock, elapsed: () => 0 } });
  const { send } = await sender();
  for (let sent = 1; sent <= TRAP_LIMITS.perSenderPerSecond + 2; sent++) {
    await send(TRAP, port);
    await judged(sent);
  }
  expect((await judged(1)).slice(-3)).toEqual(['accepted', 'dropped', 'dropped']);
});

test('no damaged trap makes the decoder throw', () => {
  const isTrap = trapChecker('orders');
  const damage = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { maxLength: 4 });
  fc.assert(
    fc.property(fc.constantFrom(TRAP, V3_DISCOVERY), damage, fc.nat(80), (sound, changes, length) => {
      const datagram = Buffer.from(sound);
      for (const [at, byte] of changes) datagram[at % datagram.length] = byte;
      if (isTrap(datagram.subarray(0, length))) expect(datagram.includes('orders')).toBe(true);
    }),
    { seed: 162, numRuns: 2000 },
  );
});

test('an empty community file, or a port in use, is named', async () => {
  await expect(trapListener({ community: '\n' })).rejects.toThrow(
    /community: is empty; put the SNMP community/,
  );
  const { port } = await trapListener();
  await expect(trapListener({ port })).rejects.toThrow(/Choose another --trap-listen/);
});
