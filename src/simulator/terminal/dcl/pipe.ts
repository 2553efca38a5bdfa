import { splitPipe, type PipeStep } from '../../../dcl/syntax/symbols.js';
import { dclCondition, succeeded } from './conditions.js';
import { MAX_TOKEN, type DclProcess, type Outcome, type Question } from './process.js';

/** Sequences only (`;`, `&&` and `||`), which run in the process itself. As before V8.2, all of `text` is one token. */
export function runPipe(process: DclProcess, text: string): Outcome {
  if (text.trim().length > MAX_TOKEN) throw dclCondition('TKNOVF');
  return runSteps(process, splitPipe(text));
}

function runSteps(process: DclProcess, steps: PipeStep[]): Outcome {
  for (const [index, { after, command }] of steps.entries()) {
    if (after !== ';' && succeeded(process.status) !== (after === '&&')) continue;
    const question = process.settle(() => process.dispatch(command));
    if (question) return resumeAfter(process, question, steps.slice(index + 1));
  }
  return process.status;
}

/** The remaining steps wait for the answer, and go with the question if it is cancelled or interrupted. */
function resumeAfter(process: DclProcess, question: Question, steps: PipeStep[]): Question {
  return {
    ...question,
    answer(text) {
      const next = process.settle(() => question.answer(text));
      return next ? resumeAfter(process, next, steps) : runSteps(process, steps);
    },
  };
}
