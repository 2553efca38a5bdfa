// Just enough DCL to hold a conversation with the shell, written apart from the simulator.
// Run as a program, it speaks on its terminal: the forced command of the OpenSSH tests.
import { fileURLToPath } from 'node:url';

/**
 * `commands` maps a verb to `(terminal, text) => status`, which may be async. `terminal.ask(prompt)`
 * resolves to the next line typed; Ctrl/Y abandons the whole command line instead.
 */
export function speakDcl(input, write, { commands = {}, echo = true, prompt = '$ ', typed = [] } = {}) {
  let status = 1;
  let buffer = '';
  let waiting;
  const deliver = () => {
    const end = buffer.indexOf('\r');
    if (!waiting || end < 0) return;
    const [line, reader] = [buffer.slice(0, end), waiting];
    [buffer, waiting] = [buffer.slice(end + 1), undefined];
    typed.push(line);
    write(`${echo ? line : ''}\r\n`);
    reader.resolve(line);
  };
  const ask = (text) =>
    new Promise((resolve, reject) => {
      write(text);
      waiting = { resolve, reject };
      deliver();
    });
  input.on('data', (data) => {
    if (data.includes('\x19')) return waiting?.reject(new Error('interrupt'));
    buffer += data;
    deliver();
  });

  const terminal = { ask, write, print: (line) => void write(`${line}\r\n`) };
  const item = (text) =>
    text === '$STATUS'
      ? `%X${status.toString(16).toUpperCase().padStart(8, '0')}`
      : text.slice(1, -1).replaceAll('""', '"');
  const verbs = {
    SET: (_, text) => {
      prompt = /PROMPT="(.*)"/.exec(text)?.[1] ?? prompt;
    },
    CONTINUE: () => status,
    STOP: () => status,
    WRITE: (_, text) => {
      const items = text.match(/(?:"[^"]*")+|\$STATUS/g);
      terminal.print(items.map(item).join(''));
    },
    ...commands,
  };
  const unknown = () => {
    terminal.print('%DCL-W-IVVERB, unrecognized command verb');
    return 0x38090;
  };

  (async () => {
    for (;;) {
      try {
        let line = await ask(prompt);
        while (line.endsWith('-')) line = line.slice(0, -1) + (await ask(`_${prompt}`));
        if (line.startsWith('PIPE ') && line.length > 'PIPE '.length + 255) {
          terminal.print('%DCL-W-TKNOVF, command element is too long - shorten');
          continue;
        }
        for (const part of line.replace(/^PIPE /, '').match(/(?:"[^"]*"|[^";])+/g) ?? []) {
          const text = part.trim();
          status = (await (verbs[text.split(/[ /]/)[0]] ?? unknown)(terminal, text)) ?? 1;
        }
      } catch {
        write('\r\n*INTERRUPT*\r\n');
      }
    }
  })();
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  process.stdin.setRawMode(true);
  process.stdout.write('Welcome to a stand-in for OpenVMS\r\n');
  speakDcl(process.stdin, (text) => process.stdout.write(text), {
    commands: {
      WIDTH: ({ print }) => print(String(process.stdout.columns)),
      ASK: ({ ask }) => ask('Create a new file? [Y]: '),
      LOGOUT: () => process.exit(0),
    },
  });
}
