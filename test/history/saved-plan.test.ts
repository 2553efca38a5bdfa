import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { loadPlan, planDocument, rolloutsOf } from '../../src/history/saved-plan.js';
import { scratch } from '../support/cli.js';

const TEXT = readFileSync(join(import.meta.dirname, 'fixtures', 'plan-v1.json'), 'utf8');

function loading(content) {
  const file = join(scratch(), 'plan.json');
  writeFileSync(file, content);
  return loadPlan(file);
}

function edited(edit) {
  const plan = JSON.parse(TEXT);
  edit(plan, plan.nodes[0]);
  return JSON.stringify(plan);
}

describe('a saved plan', () => {
  it('of version 1 opens whole, also as PowerShell saves it', async () => {
    for (const content of [TEXT, Buffer.from(`\uFEFF${TEXT.replaceAll('\n', '\r\n')}`, 'utf16le')]) {
      expect(planDocument(await loading(content))).toEqual(JSON.parse(TEXT));
    }
  });

  it('of version 1 opens whole with a rollout for each config, warnings and accounts', async () => {
    const file = join(import.meta.dirname, 'fixtures', 'plan-v1-rollouts.json');
    const plan = await loadPlan(file);
    expect(planDocument(plan)).toEqual(JSON.parse(readFileSync(file, 'utf8')));
    expect(rolloutsOf(plan)).toMatchObject([{ config: { name: 'prod' }, canaries: ['node3'] }]);
  });

  it.each([
    ['cut short', TEXT.slice(0, -50), 'cut short'],
    ['of another kind', '{"kind":"AcmsDriftReportList"}', 'not a saved plan'],
    ['of a later version', edited((plan) => (plan.version = 3)), 'use a newer acmsctl'],
    ['without its basis', edited((_, node) => (node.basis = [])), 'not one that plan makes'],
    [
      'with a value out of range',
      edited((_, node) => (node.writes[1].values.max_logins = '0')),
      'not one that plan makes',
    ],
    [
      'with a secret outside the folder',
      edited((_, node) => (node.node.spec.ssh.secretRef.name = '../x')),
      'secretRef/name',
    ],
    ['with a node twice', edited((plan, node) => plan.nodes.push(node)), 'a node twice'],
  ])('is refused when it is %s', async (_, content, words) => {
    await expect(loading(content)).rejects.toThrow(words);
  });
});
