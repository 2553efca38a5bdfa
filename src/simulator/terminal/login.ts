/** What a site's login procedures can do before DCL prompts. */
import type { DclProcess, Question } from './dcl/process.js';

/** As SET TERMINAL/INQUIRE asks: the type, and then the size, between saving and restoring the cursor. */
export const INQUIRIES: readonly { readonly request: string; readonly replyEnd: string }[] = [
  { request: '\x1b[c', replyEnd: 'c' },
  { request: '\x1b7\x1b[255;255H\x1b[6n\x1b8', replyEnd: 'R' },
];

/** Shows a captive menu, whose only way out is to log out. */
export function menuOf(process: DclProcess, onChoice: (choice: string) => void): Question {
  process.screen.writeLine('  1. Orders\n  2. Log out');
  return {
    prompt: 'Menu> ',
    captive: true,
    answer(choice) {
      if (choice !== undefined) onChoice(choice);
      process.loggedOut = choice === undefined || choice.trim() === '2';
      return process.loggedOut ? undefined : menuOf(process, onChoice);
    },
  };
}
