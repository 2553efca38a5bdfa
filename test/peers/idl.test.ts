/** Debian's sample IDLs, from rpcsvc-proto and libtirpc-dev, read by us and by rpcgen. */
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { afterAll, describe, expect, it } from 'vitest';
import { loadIdl } from '../../src/oncrpc/index.js';

const files = ['/usr/include/rpcsvc', '/usr/include/tirpc/rpc', '/usr/include/tirpc/rpcsvc'].flatMap(
  (folder) =>
    readdirSync(folder)
      .filter((name) => name.endsWith('.x'))
      .map((name) => `${folder}/${name}`),
);

// rpcgen trips over a continued % line in nis.x, so it gets copies in which such lines are joined.
const copies = mkdtempSync(join(tmpdir(), 'idl-'));
for (const file of files)
  writeFileSync(join(copies, basename(file)), readFileSync(file, 'utf8').replaceAll('\\\n', ''));
afterAll(() => rmSync(copies, { recursive: true }));

/** What some samples take from C headers, and do not define. */
const defines = { MAXNETNAMELEN: 255 };
const FROM_C = /the type (netbuf|nis_object|nis_error) is not defined/;

it('the samples are installed', () => {
  expect(files.length).toBeGreaterThan(15);
});

describe.each(files)('%s', (file) => {
  it('gives the numbers that rpcgen gives', () => {
    const idl = loadIdl(file, { defines });
    const header = execFileSync('rpcgen', ['-h', basename(file)], { cwd: copies, encoding: 'utf8' });
    const numbers = [...header.matchAll(/^(?:#define (\w+) +|\t(\w+) = )(-?(?:0x[\da-f]+|\d+)),?$/gim)];
    expect(numbers.length).toBeGreaterThan(0);
    for (const [, macro, member, text] of numbers) {
      const value = /^0\d/.test(text!) ? parseInt(text!, 8) : Number(text);
      expect(idl.constant((macro ?? member)!), macro ?? member).toBe(value);
    }
    const stubs = new Set([...header.matchAll(/\b(\w+_\d+)_svc\(/g)].map(([, stub]) => stub));
    expect(new Set(idl.procedures.map(({ name, version }) => `${name.toLowerCase()}_${version}`))).toEqual(
      stubs,
    );
  });

  it('has every type resolved, but for those from C headers', () => {
    const idl = loadIdl(file, { defines });
    const uses = [
      ...idl.typeNames.map((name) => () => idl.type(name)),
      ...idl.procedures.map((procedure) => () => [procedure.argument, procedure.result]),
    ];
    const failures = uses.flatMap((use) => {
      try {
        use();
        return [];
      } catch (error) {
        return [String(error)];
      }
    });
    expect(failures.filter((failure) => !FROM_C.test(failure))).toEqual([]);
    expect(failures.length).toBeLessThan(uses.length);
  });
});
