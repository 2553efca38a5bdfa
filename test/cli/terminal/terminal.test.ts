import { describe, expect, it } from 'vitest';
import { acmsctl } from '../../support/cli.js';

describe('output to a pipe', () => {
  it.each([
    { env: {}, coloured: false },
    { env: { CI: 'true' }, coloured: false },
    { env: { CI: 'true', TERM: 'xterm-256color' }, coloured: false },
    { env: { CI: 'true', FORCE_COLOR: '' }, coloured: false },
    { env: { FORCE_COLOR: '0' }, coloured: false },
    { env: { FORCE_COLOR: 'false' }, coloured: false },
    { env: { FORCE_COLOR: '1' }, coloured: true },
    { env: { FORCE_COLOR: '1', NO_COLOR: '1' }, coloured: false },
  ])('with $env is coloured: $coloured', async ({ env, coloured }) => {
    const { status, stdout } = await acmsctl(['describe', 'max_logins'], { env });
    expect(status).toBe(0);
    expect(stdout.includes('\x1b[')).toBe(coloured);
  });
});
