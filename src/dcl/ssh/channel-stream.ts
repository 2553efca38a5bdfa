import { Duplex } from 'node:stream';
import type { Channel } from 'ssh2';

/** A channel that ends as a socket does: `destroy` closes it at once, where ssh2 would wait for the server. */
export function channelStream(channel: Channel): Duplex {
  const stream = new Duplex({
    allowHalfOpen: false,
    read: () => void channel.resume(),
    write(chunk: Buffer, _encoding, done) {
      if (channel.writable) channel.write(chunk);
      done();
    },
    destroy(error, done) {
      channel.close();
      channel.resume();
      done(error);
    },
  });
  const receive = (chunk: Buffer): void => {
    if (!stream.destroyed && !stream.push(chunk)) channel.pause();
  };
  const end = (): void => void stream.push(null);
  channel.on('data', receive).on('end', end).on('close', end);
  channel.on('error', () => stream.destroy());
  channel.stderr.on('data', (chunk: Buffer) => channel.readableEnded || receive(chunk));
  return stream;
}
