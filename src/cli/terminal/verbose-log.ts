/** `--verbose`. winston takes longer to load than the rest of the CLI, so only this flag loads it. */
import { Writable } from 'node:stream';
import winston from 'winston';
import type { Log } from '../../io/log.js';
import { printable } from '../../text/printable.js';
import type { Terminal } from './terminal.js';

export function verboseLog(terminal: Terminal): Log {
  const line = winston.format.printf(({ level, message, node, ...fields }) => {
    const details = Object.entries(fields).map(([name, value]) => `${name}=${JSON.stringify(value)}`);
    const subject = typeof node === 'string' ? [`${node}:`] : [];
    return printable(
      [new Date().toISOString().slice(11, 23), level, ...subject, String(message), ...details].join(' '),
    );
  });
  const stream = new Writable({
    write(chunk: Buffer, _encoding, done) {
      terminal.err(chunk.toString());
      done();
    },
  });
  return winston.createLogger({
    level: 'debug',
    format: line,
    // eslint-disable-next-line @typescript-eslint/no-unsafe-class-instance-assignment -- winston types its own transports as interfaces
    transports: new winston.transports.Stream({ stream }),
  });
}
