import { once } from 'node:events';
import { createServer } from 'node:net';
import { setImmediate as setImmediateAsync } from 'node:timers/promises';
import ssh2 from 'ssh2';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { MAX_PIPED_COMMAND } from '../../src/dcl/pipe-line.js';
import { openShell } from '../../src/dcl/shell.js';
import { fetchHostKey } from '../../src/dcl/ssh/connection.js';
import { Terminal } from '../../src/dcl/terminal.js';
import { speakDcl } from '../support/small-dcl.js';

const PASSWORD = 'Tr0ub4dor&3';
const [hostKey, otherKey] = [1, 2].map(() => ssh2.utils.generateKeyPairSync('ecdsa', { bits: 256 }));
const IMPATIENT = { login: { timeoutMs: 20_000, quietMs: 5 } };
const never = () => new Promise(() => {});

function byPassword(context) {
  if (context.method === 'password' && context.password === PASSWORD) context.accept();
  else context.reject(['password', 'keyboard-interactive']);
}

async function listen(server) {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  return server.address().port;
}

async function startNode({ authenticate = byPassword, greet, deliver, algorithms, ...dcl } = {}) {
  const node = { attempts: [], typed: [], exchanges: [], clients: [] };
  const server = new ssh2.Server({ hostKeys: [hostKey.private], algorithms }, (client) => {
    node.clients.push(client);
    client.setNoDelay(true);
    client.on('error', () => {});
    client.on('authentication', (context) => {
      node.attempts.push(context.method);
      authenticate(context);
    });
    client.on('session', (accept) => {
      const session = accept().on('pty', (allow) => allow());
      session.on('shell', async (open) => {
        const stream = open();
        const write = (text) => (deliver ? deliver(stream, text) : stream.write(text));
        await greet?.(stream);
        speakDcl(stream, write, { ...dcl, typed: node.typed });
      });
    });
  });
  const port = await listen(server);
  node.options = {
    host: '127.0.0.1',
    port,
    username: 'ACMSOPS',
    hostKey: hostKey.public,
    credentials: { password: PASSWORD },
    timeoutMs: 20_000,
    onExchange: (exchange) => node.exchanges.push(exchange),
  };
  node.open = async (overrides) => {
    const shell = await openShell({ ...node.options, ...overrides });
    onTestFinished(() => shell.close());
    return shell;
  };
  return node;
}

/** Runs `action` until the node has `seen` it, then lets the time allowed run out. */
async function timeOut(action, seen) {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
  onTestFinished(() => void vi.useRealTimers());
  const outcome = action().catch((error) => error);
  while (!seen()) await new Promise(setImmediate);
  vi.advanceTimersByTime(20_000);
  return outcome;
}

describe('running commands', () => {
  const oneByOne = (stream, text) => [...text].forEach((character) => stream.write(`${character}\0`));
  it.each([
    ['an ordinary terminal', {}],
    ['no echo', { echo: false }],
    ["a site's own prompt", { prompt: '\x1b[1mSPARKS>\x1b[0m ' }],
    ['a prompt unlike any other', { prompt: 'sparks # ' }],
    ['a prompt that ends like a question', { prompt: '\0ORDER1::' }],
    ['a banner', { greet: (stream) => stream.write('Cost: 5 $\r\n%SET-W-NOTSET, error\r\n') }],
    ['one character a packet, with NULs', { deliver: oneByOne }],
    ['wrapped echo', { deliver: (stream, text) => stream.write(text.replace(/.{60}/g, '$&\r\n')) }],
  ])('returns output and status with %s', async (_, behaviour) => {
    const shell = await (await startNode(behaviour)).open(behaviour.prompt ? IMPATIENT : {});
    expect(await shell.run('WRITE SYS$OUTPUT "a ; b"')).toEqual({ output: 'a ; b\n', status: 1 });
    expect(await shell.run('NONSENSE')).toMatchObject({ status: 0x38090 });
  });

  it.each([
    [['\x1b[c'], '\x1b[?1;2c'],
    [['\x1b7\x1b[6n\x1b8'], '\x1b[24;511R'],
    [['text\x1b', '[6', 'n\r\n'], '\x1b[24;511R'],
    [['\x1b[6n', '\0', '\x1b[1m\x1bZ\x1b[5n.'], '\x1b[24;511R\x1b[?1;2c\x1b[0n'],
  ])('answers each request in the packets %j once', async (packets, expected) => {
    let replies = '';
    const greet = (stream) =>
      new Promise((resolve) => {
        stream.on('data', (data) => (replies += data).length >= expected.length && resolve());
        for (const packet of packets) stream.write(packet);
      });
    await (await startNode({ greet })).open();
    expect(replies).toBe(expected);
  });

  it('does not answer a request in the output of a command, where the reply could answer a question', async () => {
    const node = await startNode({
      commands: { SHOW: async ({ print }) => (print('\x1b[6n'), setImmediateAsync()) },
    });
    const shell = await node.open();
    for (const command of ['CONTINUE', 'SHOW', 'CONTINUE']) await shell.run(command);
    expect(node.typed.join()).not.toContain('\x1b');
  });

  it('sets the terminal up on the line of the first command', async () => {
    const node = await startNode();
    await (await node.open()).run('@SYS$STARTUP:ACMS$MGMT_ENV.COM');
    expect(node.typed).toEqual([expect.stringMatching(/^PIPE SET PROMPT.*MGMT_ENV.*\$STATUS$/)]);
  });

  it('is not fooled by output that imitates a prompt or a status', async () => {
    const FAKE = ({ print }) => (print('>0123456789%X00000001\r\nK0123456789> \r\n$ '), 2);
    const shell = await (await startNode({ commands: { FAKE } })).open();
    expect(await shell.run('FAKE')).toMatchObject({ status: 2 });
  });

  it('sends a long command in lines that DCL can read, and commands one at a time', async () => {
    const node = await startNode();
    const shell = await node.open();
    const text = 'x'.repeat(MAX_PIPED_COMMAND - 'WRITE SYS$OUTPUT ""'.length);
    const results = await Promise.all([
      shell.run(`WRITE SYS$OUTPUT "${text}"`),
      shell.run('WRITE SYS$OUTPUT "next"'),
    ]);
    expect(results.map(({ output }) => output)).toEqual([`${text}\n`, 'next\n']);
    expect(Math.max(...node.typed.map((line) => line.length))).toBeLessThan(255);
  });

  it.each([
    ['an ordinary terminal', {}],
    ['no echo', { echo: false }],
    ['wrapped echo', { deliver: (stream, text) => stream.write(text.replace(/.{60}/g, '$&\r\n')) }],
  ])(
    'runs a command that is too long for PIPE alone, and still has its status, with %s',
    async (_, behaviour) => {
      const node = await startNode({ ...behaviour, commands: { LONG: ({ print }) => (print('said'), 44) } });
      const shell = await node.open();
      for (const command of [
        'LONG/A='.padEnd(MAX_PIPED_COMMAND + 1, 'X'),
        `LONG${'/A='.padEnd(255, 'X')}/B`,
      ]) {
        expect(await shell.run(command)).toEqual({ output: 'said\n', status: 44 });
      }
      expect(Math.max(...node.typed.map((line) => line.length))).toBeLessThanOrEqual(255);
    },
  );

  it.each([
    ['short', 'ASK'],
    ['long', 'ASK/A='.padEnd(200, 'X')],
  ])(
    'never answers the question of a %s command, says what was asked, and carries on',
    async (_, command) => {
      const answers = [];
      const ASK = async ({ ask }) => void answers.push(await ask('Create a new file? [Y]: '));
      const node = await startNode({ commands: { ASK } });
      const shell = await node.open();
      const [asked, next] = [shell.run(command), shell.run('WRITE SYS$OUTPUT "ok"')];
      await expect(asked).rejects.toMatchObject({
        step: 'question',
        message: expect.stringMatching(/Create a new file\?/),
      });
      expect(await next).toEqual({ output: 'ok\n', status: 1 });
      expect(answers).toEqual([]);
      expect(node.typed.at(-2)).toBe('STOP');
    },
  );

  it('answers a password prompt once, and keeps the echo out of errors and transcripts', async () => {
    const LOGIN = async ({ ask }) => ask(`${(await ask('Password:')).toUpperCase()} is wrong. Password:`);
    const node = await startNode({ commands: { LOGIN } });
    const shell = await node.open();
    const error = await shell.run('LOGIN', { password: PASSWORD }).catch((failure) => failure);
    expect(error.message).toContain('[redacted] is wrong');
    expect(JSON.stringify(node.exchanges)).not.toMatch(/tr0ub4dor/i);
    expect(node.typed.filter((line) => line.includes(PASSWORD))).toEqual([PASSWORD]);
  });
});

it('refuses a password whose second line would run as a command', async () => {
  const shell = await (await startNode()).open();
  await expect(shell.run('LOGIN', { password: 'a\rLOGOUT' })).rejects.toMatchObject({ sent: false });
});

describe("a site's procedure", () => {
  it('runs to its end however much it prints, and keeps the start and the end of that', async () => {
    const FLOOD = ({ print }) => (print(`first\r\n${`${'x'.repeat(998)}\r\n`.repeat(5000)}last`), 44);
    const shell = await (await startNode({ commands: { FLOOD } })).open();
    const { output, status } = await shell.run('FLOOD', { procedureMs: 20_000 });
    const lines = output.split('\n');
    expect([status, ...new Set(lines)]).toEqual([44, 'first', 'x'.repeat(998), 'last', '']);
    expect(lines.length).toBeLessThan(2000);
  });

  /** Runs a procedure that shows `text` and waits. It resolves once the client has seen that. */
  async function standingAt(text, procedureMs) {
    let goOn;
    const SLOW = (terminal) =>
      Promise.race([terminal.ask(text), new Promise((resolve) => (goOn = resolve))]).then(() => 1);
    const node = await startNode({ commands: { SLOW } });
    const shell = await node.open();
    await shell.run('CONTINUE');
    const received = vi.spyOn(Terminal.prototype as never, 'receive');
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
    onTestFinished(() => void (vi.useRealTimers(), received.mockRestore()));
    const outcome = shell.run('SLOW', { procedureMs }).catch((error) => error);
    while (!received.mock.calls.join('').includes(text)) await setImmediateAsync();
    return { node, outcome, goOn };
  }

  it.each([
    ['Draining (this takes a while): ', 29_000],
    ['Draining: ', 599_000],
  ])('is not interrupted while it pauses at "%s"', async (text, pause) => {
    const { outcome, goOn } = await standingAt(text, 600_000);
    vi.advanceTimersByTime(pause);
    goOn();
    expect(await outcome).toMatchObject({ status: 1 });
  });

  it.each([
    ['Go on? ', 30_000],
    ['Restart ORDERS too: ', 600_000],
  ])('is ended at "%s", and the question is shown', async (text, pause) => {
    const { node, outcome } = await standingAt(text, 600_000);
    vi.advanceTimersByTime(pause);
    expect(await outcome).toMatchObject({ step: 'question', message: expect.stringContaining(text.trim()) });
    expect(node.typed.at(-1)).toBe('STOP');
  });

  it('names --wait when its time is up', async () => {
    const { outcome } = await standingAt('Working', 600_000);
    vi.advanceTimersByTime(600_000);
    expect((await outcome).message).toContain('within 600000 ms; raise --wait');
  });
});

describe('a command that does not finish', () => {
  it('has an unknown outcome after a timeout, and the next one is not sent', async () => {
    const HANG = vi.fn(never);
    const shell = await (await startNode({ commands: { HANG } })).open();
    await shell.run('CONTINUE');
    const error = await timeOut(
      () => shell.run('HANG'),
      () => HANG.mock.calls.length > 0,
    );
    expect(error).toMatchObject({
      sent: true,
      message: 'HANG did not finish within 20000 ms; raise --timeout if the node is only slow',
    });
    await expect(shell.run('HANG')).rejects.toMatchObject({ sent: false });
    expect(HANG).toHaveBeenCalledOnce();
  });

  it('has an unknown outcome when the connection is cut, and shows no half of a secret', async () => {
    const CUT = ({ write }) => (write(`row\r\n${PASSWORD.slice(0, 8)}`), node.clients[0].end(), never());
    const node = await startNode({ commands: { CUT } });
    const error = await (await node.open()).run('CUT').catch((failure) => failure);
    expect(error).toMatchObject({ sent: true, message: expect.stringContaining('connection was lost') });
    expect(error.message + JSON.stringify(node.exchanges)).not.toContain('Tr0ub');
  });

  it('is given up past the limit on output', async () => {
    const FLOOD = ({ print }) => print('x'.repeat(5 * 1024 * 1024));
    const shell = await (await startNode({ commands: { FLOOD } })).open();
    await expect(shell.run('FLOOD')).rejects.toThrow(/more than the limit of 4 MiB/);
    expect(shell.isOpen).toBe(false);
  });

  it('ends when the run is cancelled', async () => {
    const run = new AbortController();
    const node = await startNode({ commands: { HANG: () => (run.abort(), never()) } });
    const shell = await node.open();
    await shell.run('CONTINUE');
    await expect(shell.run('HANG', { signal: run.signal })).rejects.toMatchObject({
      sent: true,
      message: 'HANG was cancelled',
    });
  });
});

describe('logging in', () => {
  it('allows each step the whole timeout, so that a slow login is not taken for a dead node', async () => {
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
    onTestFinished(() => void vi.useRealTimers());
    const authenticate = (context) => (vi.advanceTimersByTime(15_000), byPassword(context));
    const opening = (await startNode({ authenticate })).open();
    vi.advanceTimersByTime(15_000);
    expect((await opening).isOpen).toBe(true);
  });

  it('sends no credentials to a node with another host key', async () => {
    const node = await startNode();
    await expect(node.open({ hostKey: otherKey.public })).rejects.toMatchObject({ step: 'hostKey' });
    expect(node.attempts).toEqual([]);
  });

  it.each(['', 'ssh-ed25519', 'SHA256:abc', `@revoked host ${hostKey.public}`])(
    'refuses the pin %j before connecting',
    async (pin) => {
      const node = await startNode();
      await expect(node.open({ hostKey: pin })).rejects.toThrow(/not a public key/);
      expect(node.clients).toEqual([]);
    },
  );

  it('fetches the host key without trying to log in, in a form that can be pinned', async () => {
    const node = await startNode();
    const offered = await fetchHostKey(node.options);
    expect(node.attempts).toEqual([]);
    expect((await node.open({ hostKey: `[node]:22 ${offered.text} comment` })).isOpen).toBe(true);
  });

  it('tries a wrong password once only', async () => {
    const node = await startNode();
    await expect(node.open({ credentials: { password: 'wrong' } })).rejects.toThrow(/refused the SSH login/);
    expect(node.attempts).toEqual(['password']);
  });

  it('gives the password by keyboard-interactive where that is the only way', async () => {
    const authenticate = (context) => {
      if (context.method !== 'keyboard-interactive') return context.reject(['keyboard-interactive']);
      context.prompt([{ prompt: 'Password:', echo: false }], ([answer]) =>
        answer === PASSWORD ? context.accept() : context.reject(),
      );
    };
    expect((await (await startNode({ authenticate })).open()).isOpen).toBe(true);
  });

  it('says that a password has expired', async () => {
    const node = await startNode({ authenticate: (context) => context.requestChange('New:', () => {}) });
    await expect(node.open()).rejects.toThrow(/password of ACMSOPS has expired/);
  });

  it.each([
    [{}, /no SSH credentials/],
    [{ privateKey: 'not a key' }, /cannot be read/],
    [{ privateKey: otherKey.public }, /holds a public key/],
  ])('explains unusable credentials (%#)', async (credentials, reason) => {
    await expect((await startNode()).open({ credentials })).rejects.toThrow(reason);
  });

  it('uses old algorithms only when told to', async () => {
    const node = await startNode({
      algorithms: { kex: ['diffie-hellman-group1-sha1'], cipher: ['3des-cbc'] },
    });
    await expect(node.open()).rejects.toThrow(/set spec.ssh.legacyAlgorithms/);
    expect((await node.open({ legacyAlgorithms: true })).isOpen).toBe(true);
  });

  it.each(['Restart ACMS now? ', 'Menu> ', '\0Menu> '])('types nothing at %j', async (prompt) => {
    const node = await startNode({ prompt });
    await expect(node.open(IMPATIENT)).rejects.toMatchObject({
      step: 'login',
      message: expect.stringContaining(
        `nothing was typed (the node last showed "${prompt.replace('\0', '').trim()}")`,
      ),
    });
    expect(node.typed).toEqual([]);
  });

  it('types one line, and no password, at a prompt that turns out not to be DCL', async () => {
    let typed = '';
    const greet = (stream) => {
      stream.on('data', (data) => ((typed += data), stream.write('\r\nPassword: '))).write('Orders> ');
      return never();
    };
    const shell = await (await startNode({ greet })).open();
    await expect(shell.run('LOGIN', { password: PASSWORD })).rejects.toMatchObject({
      sent: false,
      message: expect.stringContaining('did not run our first line'),
    });
    expect(typed).toMatch(/^PIPE [^\r]*\r$/);
  });

  /** Login procedures that print `text` and take `milliseconds`, of which a request shows the start. */
  async function slowLogin(text, milliseconds) {
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
    onTestFinished(() => void vi.useRealTimers());
    const greet = async (stream) => {
      stream.write(`${text}\x1b[c`);
      await once(stream, 'data');
      vi.advanceTimersByTime(milliseconds);
      await setImmediateAsync();
      stream.write('\r\n');
    };
    return (await startNode({ greet })).open({ timeoutMs: 5000 });
  }

  it.each(['Welcome\r\n', 'Mounting disks...', 'Checking quotas: '])('waits 29 s after %j', async (text) => {
    expect((await slowLogin(text, 29_000)).isOpen).toBe(true);
  });

  it('names the flag when login procedures take too long, and blames nothing else', async () => {
    const error = await slowLogin('Welcome\r\n', 30_000).catch((failure) => failure);
    expect(error).toMatchObject({
      step: 'timeout',
      message: expect.stringMatching(/30000 ms.*raise --timeout/),
    });
    expect(error.message).not.toMatch(/menu|secret/);
  });

  it('takes a line that ends in a colon for a question once the time is up', async () => {
    await expect(slowLogin('Badge: ', 30_000)).rejects.toThrow(/nothing was typed.*Badge:.*--timeout/);
  });

  it('gives up on a port that stays silent', async () => {
    const { options } = await startNode();
    const port = await listen(createServer((socket) => socket.resume().on('error', () => {})));
    await expect(openShell({ ...options, port, timeoutMs: 50 })).rejects.toThrow(/no SSH login .* 50 ms/);
  });
});
