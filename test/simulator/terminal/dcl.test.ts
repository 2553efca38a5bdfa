import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { SimulatedNode } from '../../../src/simulator/node/index.js';
import { runProcedure } from '../../../src/simulator/terminal/session.js';
import { typist } from './typist.js';

const procedure = (...lines) =>
  runProcedure(new SimulatedNode({ name: 'alpha' }), lines.map((line) => `$ ${line}`).join('\n'));

describe('at the prompt', () => {
  it.each([
    ['"a""b", 1 + 2 * 3', 'a"b7'],
    ['"abc" - "b" + "d"', 'acd'],
    ['.not. 1 .eq. 2 .and. "a" .lts. "b"', '1'],
    ['f$getsyi("nodename")', 'ALPHA'],
    ['f$fao("!XL !AS", 255, f$edit(" a ", "trim,upcase"))', '000000FF A'],
    ['f$element(1, ",", "a,b") + f$extract(1, 2, "wxyz")', 'bxy'],
    ['f$type(nothing), $status', '%X00000001'],
  ])('WRITE SYS$OUTPUT %s prints %s', (expression, printed) => {
    expect(typist().run(`write sys$output ${expression}`)).toBe(printed);
  });

  it('symbols are substituted inside quotes after two apostrophes', () => {
    const { run } = typist();
    run('who := the   world');
    expect(run(`write sys$output "hello ''who', 'who'"`)).toBe("hello THE WORLD, 'who'");
  });

  it('the utilities are unknown until their procedure has run', () => {
    const { run } = typist();
    expect(run('acmscfg show trap')).toContain('%DCL-W-IVVERB');
    expect(run('write sys$output $status')).toBe('%X10038090');
    run('@sys$startup:acms$mgmt_env.com');
    expect(run('acmscfg show trap')).toContain('exists');
  });

  it('a token holds 255 characters and a command 4,096', () => {
    const { run } = typist();
    expect(run(`x = "${'a'.repeat(255)}"`)).toBe('');
    expect(run(`x = "${'a'.repeat(256)}"`)).toContain('TKNOVF');
    expect(run(`x = ${'1 + -\r'.repeat(1000)}1`)).toContain('BUFOVF');
    expect(run('write sys$output f$length(x)')).toBe('255');
  });

  it('lines wrap at 80 columns until the width is set', () => {
    const { run } = typist();
    const write = `write sys$output "${'x'.repeat(100)}"`;
    expect(run(write)).toBe(`${'x'.repeat(80)}\n${'x'.repeat(20)}`);
    run('set term/wid=132');
    expect(run(write)).toBe('x'.repeat(100));
  });

  it.each([
    [{ narrow: true }, `${'x'.repeat(80)}\r\n${'x'.repeat(20)}\r\n$ `],
    [{ cutColumns: true }, `\r\n${'x'.repeat(80)}\r\n$ `],
    [{ nuls: true }, 'x\r\n\0\r\0$ '],
  ])('the quirk %j shows whatever the width', (quirks, ending) => {
    const { run, keys } = typist({ quirks });
    run('set terminal/width=511/nowrap');
    expect(keys(`write sys$output "${'x'.repeat(100)}"\r`).slice(-ending.length)).toBe(ending);
  });

  it('a line can be edited, cancelled and continued', () => {
    const { keys } = typist();
    expect(keys('ab\x7f\x1b[A')).toBe('ab\b \b');
    expect(keys('\x03')).toBe(' *Cancel*\r\n$ ');
    expect(keys('write sys$output -\r\n')).toBe('write sys$output -\r\n_$ ');
    expect(keys('1\r')).toBe('1\r\n1\r\n$ ');
  });

  it('PIPE runs its steps by their separators', () => {
    const { run } = typist();
    const output = run('pipe nonsense && write sys$output 1 || write sys$output 2 ; write sys$output 3');
    expect(output.split('\n').slice(2)).toEqual(['2', '3']);
  });

  it('all that follows PIPE is one token', () => {
    const { run } = typist();
    const pipe = (length) => run(`pipe ${'write sys$output 1 ;'.padEnd(length - 5)}x = 1`);
    expect(pipe(255)).toBe('1');
    expect(pipe(256)).toContain('TKNOVF');
  });

  it.each([
    ['show time', true],
    ['stop', false],
    ['exit', false],
  ])('after Ctrl/Y and %s, whether CONTINUE goes back to the program is %s', (command, resumes) => {
    const { keys } = typist();
    expect(keys('mcr acms$mgmt_cmd login/user=ops\r\x19')).toContain('*Interrupt*');
    expect(/password/i.test(keys(`${command}\rcontinue\r`))).toBe(resumes);
  });

  it("a site's prompt comes after a NUL", () => {
    expect(typist({ quirks: { prompt: 'ORDER1::' } }).keys('\r')).toBe('\r\n\r\0ORDER1::');
  });

  it('a procedure can be pasted into a file and run', () => {
    const { keys, run } = typist();
    keys('create x.com\r$ write sys$output p1, p2\r\x1a');
    expect(run('@x a "b"')).toBe('Ab');
  });

  it('any input leaves the process ready for the next command', () => {
    const words = [
      'if',
      'then',
      'else',
      'pipe',
      'set',
      'x',
      'x=',
      '@',
      'f$fao(',
      'mcr acms$mgmt_cmd',
      'goto',
    ];
    const line = fc.array(fc.constantFrom(...words, ...'"\'()/=,;-1 \r', 'write sys$output', 'on', 'show'));
    fc.assert(
      fc.property(line, (parts) => {
        const { keys, run } = typist();
        keys(`${parts.join(' ')}\r\x03`);
        expect(run('write sys$output 7')).toBe('7');
      }),
      { seed: 7, numRuns: 300 },
    );
  });
});

describe('a procedure', () => {
  it('goes on after a warning and stops at an error', () => {
    const { output, status } = procedure('nonsense', 'write sys$output 1', '@absent', 'write sys$output 2');
    expect(output.match(/^\d$/gm)).toEqual(['1']);
    expect(status & 7).toBe(2);
  });

  it('goes on after errors under SET NOON', () => {
    expect(procedure('set noon', '@absent', 'write sys$output "on"').output).toMatch(/on\n$/);
  });

  it('takes the action of ON WARNING once', () => {
    const { output, status } = procedure(
      'on warning then goto failed',
      'nonsense',
      'exit 1',
      'failed: nonsense',
      'exit %X10000004',
    );
    expect(output.match(/IVVERB/g)).toHaveLength(2);
    expect(status).toBe(0x10000004);
  });

  it('follows nested block IFs', () => {
    const { output } = procedure(
      ...['if 0', 'then', 'if 1', 'then', 'write sys$output 1', 'else', 'write sys$output 2', 'endif'],
      ...['else write sys$output 3', 'endif', 'if 1', 'then write sys$output 4', 'else', 'stop', 'endif'],
      'write sys$output 5',
    );
    expect(output).toBe('3\n4\n5\n');
  });

  it('is stopped if it loops for ever', () => {
    expect(procedure('again: goto again').output).toContain('STKOVF');
  });
});
