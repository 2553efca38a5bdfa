import { SimulatedNode } from '../../../src/simulator/node/index.js';
import { Keyboard } from '../../../src/simulator/terminal/keyboard.js';
import { openSession } from '../../../src/simulator/terminal/session.js';

/** A person at a node's terminal, with no SSH in between. */
export function typist({ node = new SimulatedNode({ name: 'alpha' }), ...options } = {}) {
  const session = openSession({ node, username: 'ops', password: 'sesame', ...options });
  const { process } = session;
  const keyboard = new Keyboard(process, true);
  const keys = (text) => {
    keyboard.type(text);
    return process.screen.drain();
  };
  /** What a command prints, without its echo and the next prompt. */
  const run = (command) => {
    process.screen.echoing = false;
    return keys(`${command}\r`).split('\r\n').slice(1, -1).join('\n');
  };
  return { node, session, process, keys, run };
}

/** The same, with the utilities defined and a wide terminal. */
export function operator(options = {}) {
  const person = typist(options);
  person.run('@SYS$STARTUP:ACMS$MGMT_ENV');
  person.run('SET TERMINAL/WIDTH=511');
  return person;
}
