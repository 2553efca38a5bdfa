import { expect, it } from 'vitest';
import { nullProcedure } from '../../src/oncrpc/client.js';
import { decodeCall, encodeCall } from '../../src/oncrpc/messages.js';

it('each call of a procedure carries its own xid and credential', () => {
  const procedure = nullProcedure(7, 1);
  const credentials = [
    { machine: 'A', uid: 1, gid: 1 },
    { machine: 'A', uid: 1, gid: 1 },
    { machine: 'B', uid: 1, gid: 1 },
    { machine: 'B', uid: 2, gid: 1 },
    { machine: 'B', uid: 2, gid: 2 },
    undefined,
    { machine: 'A', uid: 1, gid: 1 },
  ];
  for (const [xid, credential] of credentials.entries()) {
    const call = decodeCall(encodeCall(xid, procedure, null, credential));
    expect(call).toMatchObject({ xid, program: 7, version: 1, number: 0, credential });
  }
});
