/** A procedure or a terminal log as lines of DCL. */
import { parseMessage } from '../../dcl/messages.js';
import { parseProcedure, physicalLines, type ProcedureLine } from '../../dcl/syntax/procedure.js';
import { splitAtThen } from '../../dcl/syntax/symbols.js';
import { isTerminalWidth } from '../../drivers/utilities/screens/lines.js';
import { PROMPT } from '../../drivers/utilities/screens/log.js';

/** The data after these is for people to read. What is written to any other file may be run later. */
const PRINTS_ITS_DATA =
  /^(?:(?:TYPE?|TY|MAIL?)\b.*\bSYS\$INPUT\b|(?:COPY?\s+SYS\$INPUT:?|CREA\w*)\s+(?:SYS\$(?:OUTPUT|ERROR):?|TT:?|\S+\.(?:TXT|LIS|LOG|MEM)(?:;\d*)?)$)/i;

/** With blank lines in place of the text that a procedure only prints. */
export function withoutPrintedText(text: string): string {
  const physical = physicalLines(text);
  let prints = false;
  for (const { kind, line, text: command } of parseProcedure(text)) {
    if (kind === 'command') prints = PRINTS_ITS_DATA.test(splitAtThen(command)?.command ?? command);
    else if (prints) physical[line - 1] = '';
  }
  return physical.join('\n');
}

/** A log's prompts become `$`, and so does the start of each line in a bare list of commands. */
export function linesOf(text: string): ProcedureLine[] {
  const physical = physicalLines(text).map((line) =>
    // What is typed at ACMSGEN's prompt is its data, and no DCL.
    line.replace(PROMPT, (_whole, prompt: string) => (/^_|^ACMSGEN>$/i.test(prompt) ? '' : '$ ')),
  );
  const isBare = !physical.some((line) => line.trimStart().startsWith('$'));
  const lines = isBare
    ? physical.map((line) => line.replace(/^(?=\s*(?:ACMS(?:CFG|MGR)\s+[A-Z]|ACMS\s*\/|!))/i, '$ '))
    : physical;
  return parseProcedure(lines.join('\n'));
}

/** The data lines that follow each command, by the command's line. */
export function dataByCommand(lines: readonly ProcedureLine[]): Map<number, ProcedureLine[]> {
  const byCommand = new Map<number, ProcedureLine[]>();
  let data: ProcedureLine[] = [];
  for (const each of lines) {
    if (each.kind === 'data') data.push(each);
    else byCommand.set(each.line, (data = []));
  }
  return byCommand;
}

/** Commands that the file shows to be cut short, or to have failed. */
export function damagedLines(
  physical: readonly string[],
  lines: readonly ProcedureLine[],
): Map<number, string> {
  const damage = new Map<number, string>();
  let last: ProcedureLine | undefined;
  for (const [index, current] of lines.entries()) {
    if (current.kind === 'command') {
      last = current;
      if (current.unfinished) damage.set(current.line, 'it ends in "-", and the file ends there');
    } else if (last) {
      const adjoins = lines[index - 1] === last;
      const message = parseMessage(current.text);
      if (message?.failure) damage.set(last.line, `the log shows that it failed with ${message.ident}`);
      else if (adjoins && /^\s*\//.test(current.text)) {
        damage.set(last.line, `line ${current.line} seems to continue it, but no "-" joins them`);
      } else if (adjoins && isTerminalWidth(physical[current.line - 2]?.length ?? 0)) {
        damage.set(last.line, 'the terminal may have wrapped it');
      }
    }
  }
  return damage;
}
