import { expandKeyword } from '../../../dcl/syntax/abbreviation.js';
import { parseCommand } from '../../../dcl/syntax/command.js';
import {
  parseUtilityCommand,
  utilityGrammars,
  type Utility,
  type UtilityCommand,
} from '../../../dcl/syntax/utility-commands.js';
import { PARAMETERS } from '../../node/index.js';
import { SUCCESS } from '../dcl/conditions.js';
import type { DclProcess, Outcome } from '../dcl/process.js';
import type { Quirks } from '../quirks.js';
import { complaintAbout, conditionOf, type Complaint } from './complaint.js';

const GRAMMARS = utilityGrammars([...PARAMETERS.keys()]);

/** What ACMSCFG and ACMSMGR have in common: the command line, HELP, and the way a failure is shown. */
export abstract class Program {
  protected abstract readonly name: Utility;

  constructor(protected readonly quirks: Partial<Quirks>) {}

  run(commandLine: string, process: DclProcess): Outcome {
    let verb = '';
    const start = (): Outcome => {
      const command = parseUtilityCommand(commandLine.trim() || 'HELP', GRAMMARS[this.name]);
      verb = command.verb;
      if (verb !== 'HELP') return this.execute(command, process);
      process.screen.writeLine(this.help(parseCommand(commandLine).parameters).join('\n'));
      return SUCCESS;
    };
    const guarded = (step: () => Outcome): Outcome => {
      try {
        const outcome = step();
        if (typeof outcome !== 'object') return outcome;
        return { ...outcome, answer: (text) => guarded(() => outcome.answer(text)) };
      } catch (error) {
        const condition = conditionOf(this.reword(complaintAbout(error), verb));
        if (!this.quirks.alwaysSucceeds) throw condition;
        process.screen.writeLine(condition.message);
        return SUCCESS;
      }
    };
    return guarded(start);
  }

  protected abstract execute(command: UtilityCommand, process: DclProcess): Outcome;

  /** Gives a complaint the identifier that this utility uses for it. */
  protected abstract reword(complaint: Complaint, verb: string): Complaint;

  private help([typedVerb = '', typedObject = '']: string[]): string[] {
    const grammar = GRAMMARS[this.name];
    const verb = expandKeyword(typedVerb, Object.keys(grammar)) ?? '';
    const objects = grammar[verb];
    if (!objects) {
      const summary = Object.entries(grammar).flatMap(([name, own]) => listed(name, Object.keys(own)));
      return [`${this.name} verb object /qualifiers`, ...summary, `For qualifiers: ${this.name} HELP verb`];
    }
    return Object.entries(objects)
      .filter(([object]) => object.startsWith(typedObject))
      .flatMap(([object, qualifiers]) => [
        `${this.name} ${verb} ${object}`,
        ...listed(
          '',
          qualifiers.map((qualifier) => `/${qualifier}`),
        ),
      ]);
  }
}

function listed(heading: string, words: readonly string[]): string[] {
  const lines = words.join(' ').match(/\S.{0,66}(?= |$)/g) ?? [''];
  return lines.map((line, index) => `  ${(index === 0 ? heading : '').padEnd(8)} ${line}`.trimEnd());
}
