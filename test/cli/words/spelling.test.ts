import { expect, it } from 'vitest';
import { createProgram } from '../../../src/cli/program.js';
import { readWords } from '../../../src/cli/words/spelling.js';
import { acmsctl } from '../../support/cli.js';

const spelt = (line) => readWords(createProgram({}), line.split(' ')).words.join(' ');

it.each([
  ['PLAN -F FLEET/ -O JSON', 'plan -f FLEET/ -o json'],
  ['Drift --OUTPUT=HTML --Since OLD.JSON', 'drift --output=html --since OLD.JSON'],
  ['ROLLBACK --DRY_RUN -L ENV=PROD', 'rollback --dry-run -l ENV=PROD'],
  ['SIM RESTART NODE1 --PART ACMS', 'sim restart NODE1 --part acms'],
  ['COMPLETION BASH', 'completion bash'],
  ['HISTORY LAST -OJSON', 'history last -ojson'],
  ['PLAN --TIMEOUT 5S -lENV=PROD', 'plan --timeout 5s -lENV=PROD'],
  ['HELP PLAN', 'help plan'],
  ['DRIFT -V', 'drift -v'],
  ['drift -V', 'drift -V'],
  ['OPERATOR -A', 'operator -A'],
  ['plan -f /OUT --out -O', 'plan -f /OUT --out -O'],
  ['describe /MAX_LOGINS', 'describe /MAX_LOGINS'],
  ['explain -- -O PLAN', 'explain -- -O PLAN'],
  ['plan /srv/fleet', 'plan /srv/fleet'],
])('%s is read as %s', (line, words) => {
  expect(spelt(line)).toBe(words);
});

it.each([
  ['DRIFT /OUTPUT=HTML', 'write --output html'],
  ['drift/output=HTML/strict', 'write --output html'],
  ['APPLY /NOUNDO', 'write --no-undo'],
  ['GET PARAMETERS /NODE=ORDERS1', 'write --node ORDERS1'],
  ['GET PARAMETERS/NODE=ORDERS1', 'write --node ORDERS1'],
  ['PLAN /FULL', '--help lists them'],
  ['/HELP', 'write --help'],
])('%s is refused as a qualifier: %s', (line, advice) => {
  expect(() => spelt(line)).toThrow(new RegExp(`DCL qualifier.*${advice}$`));
});

it('names a dash that was pasted from a document', () => {
  expect(() => spelt('plan \u2013f fleet')).toThrow('long dash');
});

it('the real program takes capitals, and explains a qualifier', async () => {
  expect(await acmsctl(['VALIDATE', '-F', 'examples/fleet', '-O', 'JSON'])).toMatchObject({ status: 0 });
  expect(await acmsctl(['APPLY/YES'])).toEqual({
    status: 1,
    stdout: '',
    stderr: expect.stringContaining('--yes'),
  });
});
