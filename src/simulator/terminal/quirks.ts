/** Ways in which real terminals are untidy. All are off unless asked for. */
export interface Quirks {
  /** A notice before authentication, and a welcome after it that holds a `$` and a table of its own. */
  banner: boolean;
  /** The last login, waiting mail, and a login procedure that fails. */
  loginMessages: boolean;
  /** NULs after line ends and before the prompt. */
  nuls: boolean;
  /** Lines wrap at 80 columns whatever SET TERMINAL says. */
  narrow: boolean;
  /** Lines are cut off at 80 columns whatever SET TERMINAL says. */
  cutColumns: boolean;
  /** A failed ACMSMGR LOGIN repeats the password in its message. */
  echoPassword: boolean;
  /** The utilities exit with success even when they have printed an error. */
  alwaysSucceeds: boolean;
  /** The site's own DCL prompt, such as `ORDER1::`. It comes after a NUL, as DCL sends it. */
  prompt: string;
  /** The login procedures ask the terminal for its type and size, and wait for each answer. */
  inquire: boolean;
  /** The login procedures take until this has resolved. */
  slowLogin: () => Promise<unknown>;
  /** The login ends in a menu, which never leads to DCL. It is given each line that is typed there. */
  menu: (choice: string) => void;
}

export const BANNER = 'This is a simulated OpenVMS node. It holds no real data.\r\n';

export function greeting(nodeName: string, time: string, quirks: Partial<Quirks>): string[] {
  const lines = [`Simulated ACMS node ${nodeName}. Type HELP to begin and LOGOUT to leave.`];
  if (quirks.banner) {
    lines.push(
      '\x1b[1m*** Authorised use only ***\x1b[0m',
      '$ signs on this screen are not prompts',
      'Service     State',
      '----------  --------',
      'snmp        disabled',
    );
  }
  if (quirks.loginMessages) {
    lines.push(
      `    Last interactive login on ${time}`,
      '\x07        You have 3 new Mail messages.',
      '%SET-W-NOTSET, error modifying FTA12:',
      '-SET-I-UNKTERM, unknown terminal type',
    );
  }
  return [...lines, ''];
}
