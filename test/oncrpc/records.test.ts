import fc from 'fast-check';
import { expect, it } from 'vitest';
import { frame, RecordReader } from '../../src/oncrpc/records.js';

it('puts messages together however they are split into fragments and chunks', () => {
  const messages = fc.array(fc.uint8Array({ maxLength: 50 }).map((bytes) => Buffer.from(bytes)));
  const size = fc.integer({ min: 1, max: 70 });
  fc.assert(
    fc.property(messages, size, size, (sent, fragmentBytes, chunkBytes) => {
      const stream = Buffer.concat(sent.map((message) => frame(message, fragmentBytes)));
      const reader = new RecordReader(300);
      const received = [];
      for (let at = 0; at < stream.length; at += chunkBytes) {
        received.push(...reader.push(stream.subarray(at, at + chunkBytes)));
      }
      expect(received).toEqual(sent);
    }),
    { seed: 5, numRuns: 300 },
  );
});

it('refuses a record at the header that takes it over the cap', () => {
  expect(() => new RecordReader(100).push(Buffer.from([0x80, 0, 0, 97]))).toThrow('limit of 100 bytes');
  expect(() => new RecordReader(100).push(frame(Buffer.alloc(96), 40))).toThrow('limit of 100 bytes');
});

it('refuses an endless run of empty fragments', () => {
  expect(() => new RecordReader(100).push(Buffer.alloc(104))).toThrow('limit of 100 bytes');
});
