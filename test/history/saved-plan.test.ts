import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { loadPlan, planDocument, rolloutsOf } from '../../src/history/saved-plan.js';
import { scratch } from '../support/cli.js';

const TEXT = readFileSync(join(import.meta.dirname, 'fixtures', 'plan-v1.json'), 'utf8');

const SECOND = readFileSync(join(import.meta.dirname, 'fixtures', 'plan-v2.json'), 'utf8');

function loading(content) {
  const file = join(scratch(), 'plan.json');
  writeFileSync(file, content);
  return loadPlan(file);
}

function edited(edit, text = TEXT) {
  const plan = JSON.parse(text);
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

  it('of version 2 opens whole, with its waivers, windows and soak', async () => {
    expect(planDocument(await loading(SECOND))).toEqual(JSON.parse(SECOND));
  });

  it.each([
    ['an expiry that is no time', ({ waivers }) => (waivers[0].expires = 'soon')],
    ['an expiry that does not exist', ({ waivers }) => (waivers[0].expires = '2027-13-05T09:00:00Z')],
    ['a waiver of no table', ({ waivers }) => (waivers[0].settings[0].table = 'parameter')],
    ['a suspend that is no boolean', ({ schedules }) => (schedules[0].suspend = 'no')],
    ['a schedule that cannot be read', ({ schedules }) => (schedules[0].windows[0].schedule = 'weekly')],
    ['a schedule with no zone', ({ schedules }) => delete schedules[0].windows[0].timeZone],
    ['a freeze of no kind', ({ schedules }) => (schedules[0].windows[1].kind = 'Deny')],
    [
      'a freeze that never starts',
      ({ schedules }) => (schedules[0].windows[1].from = '2026-12-40T00:00:00Z'),
    ],
    ['a soak of no time', (_, { rollouts }) => (rollouts[0].soak = '0s')],
    ['an unknown onFailure', (_, { rollouts }) => (rollouts[0].onFailure = 'undo')],
  ])('is refused when it is edited to have %s', async (_, edit) => {
    await expect(loading(edited((plan, node) => edit(node.controls, plan), SECOND))).rejects.toThrow(
      'damaged',
    );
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
