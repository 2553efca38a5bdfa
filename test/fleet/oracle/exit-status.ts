/** Exit 0 from `apply` and `plan` is true. */
import { isMet } from './outlook.js';
import { hasFailed, lostValues, named, textOf, type Run, type Verdicts } from './run.js';

/** Why the run may not exit 0. */
function shortfallsOf(run: Run) {
  const checked = run.nodes.some(({ wishes, suspend }) => wishes.length > 0 || suspend);
  return [
    ...(run.badInput ? ['its input is wrong'] : []),
    ...(checked ? [] : ['nothing was checked']),
    ...run.sent.filter(hasFailed).map((write) => `${textOf(write)} failed`),
    ...run.nodes.flatMap(({ name, unread, refusals, wishes }) => [
      ...(unread ? [`${name} is unread`] : []),
      ...refusals.map((why) => `on ${name}, ${why}`),
      ...wishes
        .filter((wish) => wish.enforced && !lostValues(run) && !isMet(named(run.end, name).state, wish))
        .map(({ path, value }) => `${name} lacks ${path}=${value}`),
    ]),
  ];
}

export function judgeExitStatus(run: Run, verdicts: Verdicts) {
  const [shortfall] = shortfallsOf(run);
  const rule = `${run.kind} ${shortfall ? 'falls short' : 'has it all'}`;
  verdicts.check('exit status', rule, run.exit === 0 && shortfall && `it exited 0, but ${shortfall}`);
}
