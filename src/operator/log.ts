import winston from 'winston';

type Fields = Record<string, unknown>;

export interface Log {
  debug(message: string, fields?: Fields): void;
  info(message: string, fields?: Fields): void;
  warn(message: string, fields?: Fields): void;
  error(message: string, fields?: Fields): void;
}

/** One JSON object a line. `fields` are added to every line. */
export function jsonLog(stream: NodeJS.WritableStream, level: string, fields: Fields): winston.Logger {
  return winston.createLogger({
    level,
    defaultMeta: fields,
    format: winston.format.combine(winston.format.timestamp(), winston.format.json()),
    transports: [new winston.transports.Stream({ stream })],
  });
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
