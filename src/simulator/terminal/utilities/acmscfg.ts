import type { UtilityCommand } from '../../../dcl/syntax/utility-commands.js';
import { Refusal, type SimulatedNode, type TableEditor } from '../../node/index.js';
import { SUCCESS } from '../dcl/conditions.js';
import type { DclProcess, Outcome, Question } from '../dcl/process.js';
import type { Quirks } from '../quirks.js';
import { Complaint, refusedFields } from './complaint.js';
import { Program } from './program.js';
import { editTable } from './table-commands.js';
import {
  briefCollectionScreen,
  controlScreen,
  fullCollectionScreen,
  parameterScreen,
  storedInterfaceScreen,
  storedTrapScreen,
} from './table-screens.js';

export const CONFIG_FILE = 'SYS$SYSTEM:ACMS$MGMT_CONFIG.ACM';

const SCREENS: Record<string, (editor: TableEditor, full: boolean) => string[]> = {
  COLLECTION: (editor, full) => (full ? fullCollectionScreen : briefCollectionScreen)(editor),
  CONTROL: controlScreen,
  INTERFACE: storedInterfaceScreen,
  PARAMETER: (editor) => parameterScreen(editor),
  TRAP: storedTrapScreen,
};

/** ACMSCFG has identifiers of its own (section C.3). Some depend on the verb. */
const IDENTIFIERS: Record<string, string> = {
  BADTIME: 'BAD_TIME',
  BADVALUE: 'BAD_VALUE',
  DUPLICATE_ROW: 'NOT_ADDED',
  END_TOO_SOON: 'END_TOO_EARLY',
  INVVAR: 'INVVALUE',
  NOCOMPND: 'INVVALUE',
  NOVAL: 'INSUF_ARGS',
  UNKCMD: 'UNKVERB',
  UNKCMDOBJ: 'UNKNOWN_OBJ',
  WRONGPARAM: 'INVPARAMTYPE',
  WRONGQUAL: 'UNKQUAL',
  'ADD FAIL': 'ERRADD',
  'ADD NO_UPD_CLS': 'NODEFADD',
  'DELETE FAIL': 'ERRDEL',
  'DELETE NO_UPD_CLS': 'NODEFDELETE',
  'DELETE NOT_FOUND': 'NORECDEL',
  'SET FAIL': 'ERRUP',
  'SET NO_UPD_CLS': 'NODEFDISABLE',
  'SET NOT_FOUND': 'NORECUP',
};

/** Reads and changes the configuration file. A change that succeeds prints nothing. */
export class Acmscfg extends Program {
  protected readonly name = 'ACMSCFG';

  constructor(
    private readonly node: SimulatedNode,
    quirks: Partial<Quirks>,
  ) {
    super(quirks);
  }

  protected execute(command: UtilityCommand, process: DclProcess): Outcome {
    if (!this.node.configFile) return this.offerNewFile(command, process);
    const editor = this.node.acmscfg();
    const screen = command.verb === 'SHOW' ? SCREENS[command.object] : undefined;
    if (screen) {
      process.screen.writeLine(['', ...screen(editor, command.qualifiers.has('FULL'))].join('\n'));
      return SUCCESS;
    }
    const result = editTable(editor, command, this.name);
    const [refused] = result ? refusedFields(result) : [];
    if (refused) throw refused;
    return SUCCESS;
  }

  protected reword({ identifier, message, severity }: Complaint, verb: string): Complaint {
    const own = IDENTIFIERS[`${verb} ${identifier}`] ?? IDENTIFIERS[identifier] ?? identifier;
    return new Complaint(own, message, severity);
  }

  /** The guide does not give the question's words. Return means yes here, the worst case for a client. */
  private offerNewFile(command: UtilityCommand, process: DclProcess): Question {
    process.screen.writeLine(`%ACMSMGMT-W-NOFILE, ${CONFIG_FILE} cannot be opened`);
    return {
      prompt: 'Create a new file with default values? [Y]: ',
      answer: (text) => {
        if (text === undefined || !/^\s*(y|$)/i.test(text)) throw new Refusal('NOFILE');
        this.node.createConfigFile();
        return this.execute(command, process);
      },
    };
  }
}
