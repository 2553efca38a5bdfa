import { splitPipe, type PipeStep } from '../../../dcl/syntax/symbols.js';
import { succeeded } from './conditions.js';
import type { DclProcess, Outcome, Question } from './process.js';

/** Sequences only (`;`, `&&` and `||`), which run in the process itself. */
export function runPipe(process: DclProcess, text: string): Outcome {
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

/** The remaining steps wait for the answer, and are dropped with the question if it is cancelled. */
function resumeAfter(process: DclProcess, question: Question, steps: PipeStep[]): Question {
  return {
    ...question,
    answer(text) {
      const next = process.settle(() => question.answer(text));
      return next ? resumeAfter(process, next, steps) : runSteps(process, steps);
    },
  };
}
