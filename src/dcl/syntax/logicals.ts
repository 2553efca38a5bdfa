import { expandKeyword } from './abbreviation.js';
import { DclSyntaxError, parseCommand } from './command.js';

export interface Definition {
  /** In upper case. */
  readonly name: string;
  /** A list is joined by commas, without blanks. Empty after DEASSIGN. */
  readonly value: string;
  /** /USER_MODE: it lasts for one run of a program. */
  readonly once: boolean;
}

/** What a DEFINE, ASSIGN or DEASSIGN does to a logical name. Undefined for any other command. */
export function parseDefinition(text: string): Definition | undefined {
  if (!/^(?:DEF|ASS|DEAS)/i.test(text)) return undefined;
  try {
    const { verb, parameters, qualifiers } = parseCommand(text);
    const action = expandKeyword(verb, ['ASSIGN', 'DEASSIGN', 'DEFINE']);
    const name = action === 'ASSIGN' ? parameters.pop() : parameters.shift();
    if (action === undefined || name === undefined) return undefined;
    return {
      name: name.toUpperCase(),
      value: parameters.join(',').replaceAll(' ', ''),
      once: qualifiers.some((qualifier) => 'USER_MODE'.startsWith(qualifier.name)),
    };
  } catch (error) {
    if (error instanceof DclSyntaxError) return undefined;
    throw error;
  }
}
