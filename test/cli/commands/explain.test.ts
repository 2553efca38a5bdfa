import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { startSite } from '../../support/site.js';

describe('explain', () => {
  it('traces each setting, what it overrode, and the winning collection row', async () => {
    const site = await startSite(1, {
      collections: [{ entity: '*', class: 'runtime', state: 'disabled' }],
      parameters: { max_logins: 25 },
      priority: -1,
    });
    const explain = (...args) =>
      site.bare(
        'explain',
        'node1',
        '-f',
        site.files.nodes,
        '-f',
        site.config,
        '-f',
        'examples/fleet',
        '--process',
        'exc/orders',
        ...args,
      );
    const [node] = JSON.parse((await explain('--class', 'runtime', '-o', 'json')).stdout).nodes;
    const { file, line, ...setting } = node.settings.find(({ key }) => key === 'max_logins');
    expect(setting).toMatchObject({
      value: '30',
      config: 'baseline',
      layers: ['active', 'stored'],
      overrides: [{ value: '25', config: 'site' }],
    });
    expect(readFileSync(file, 'utf8').split('\n')[line - 1]).toContain('max_logins: 30');
    expect(node.collections[0].rows.map(({ key, wins }) => [key, wins])).toEqual([
      ['exc/ORDERS/runtime', true],
      ['*/*/runtime', false],
    ]);
    expect((await explain()).stdout).toMatch(/overrides +25[^]*wins +exc\/ORDERS\/runtime/);
  });
});
