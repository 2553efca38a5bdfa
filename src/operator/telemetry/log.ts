import winston from 'winston';
import type { Log, LogFields } from '../../io/log.js';

/** One JSON object a line. `fields` are added to every line. */
export function jsonLog(stream: NodeJS.WritableStream, level: string, fields: LogFields): Log {
  const logger = winston.createLogger({
    level,
    defaultMeta: fields,
    format: winston.format.combine(winston.format.timestamp(), winston.format.json()),
    // eslint-disable-next-line @typescript-eslint/no-unsafe-class-instance-assignment -- winston types its own transports as interfaces
    transports: [new winston.transports.Stream({ stream })],
  });
  // winston formats a line before it looks at the level, and drivers log every call.
  const at = (name: string): Log['info'] =>
    logger.isLevelEnabled(name)
      ? (message, more) => void logger.log({ ...more, level: name, message })
      : () => undefined;
  return { debug: at('debug'), info: at('info'), warn: at('warn'), error: at('error') };
}
