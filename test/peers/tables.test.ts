/** Every command's output in a real terminal of 80 columns, with names as long as sites make them. */
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { configDocument } from '../support/engine.js';
import { startSite } from '../support/site.js';
import { openTerminal } from '../support/tmux.js';

const SERVER = 'ORDER_ENTRY_APPLICATION.ORDER_UPDATE_SERVER';
const FILE = 'DISK$PRODUCTION:[ACMS.SNAPSHOTS.ORDER_ENTRY]RUNTIME.DAT';
const [FIRST, SECOND] = ['orders-prod-frankfurt-1', 'orders-prod-frankfurt-2'];
const LABEL = 'responsible-operations-team';
const AUDIT = 'production-order-entry-as-found-in-frankfurt.yaml';

/** It stays whole for pasting, and an RSA key fits no line. */
const HOST_KEY = /^ +AAAA\S+$/;

async function longNamedSite() {
  const site = await startSite(4, {});
  const nodes = readFileSync(site.files.nodes, 'utf8');
  mkdirSync(join(site.folder, 'fleet'));
  writeFileSync(
    join(site.folder, 'fleet/nodes.yaml'),
    nodes.replace(/name: node(\d)/g, 'name: orders-prod-frankfurt-$1'),
  );
  const spec = {
    parameters: { max_logins: 30, security_audit_level: 'F', total_entity_slots: 40 },
    collections: [
      { entity: 'server', name: SERVER, class: 'runtime', state: 'enabled', storage: { location: FILE } },
    ],
    errorFilters: [{ name: 'ACMSACC-W-AUDSYSSTARTS' }],
  };
  const config = configDocument(spec, 'production-order-entry-baseline');
  writeFileSync(join(site.folder, 'fleet/production-order-entry.json'), JSON.stringify(config));
  const hosts = [
    'Host,Env,Data centre,Responsible operations team,Business application,Cost centre,Password',
    `${FIRST}.example.com,prod,Frankfurt am Main,Order entry (second line),Orders,4711,secret`,
  ];
  writeFileSync(join(site.folder, 'hosts.csv'), hosts.join('\n'));
  return site;
}

/** In order, each with words that it must show whole. */
const COMMANDS = [
  ['validate -f fleet', ['4 nodes']],
  [`explain ${FIRST} -f fleet --process server/${SERVER}`, [SERVER, FILE, 'production-order-entry.json']],
  ['plan -f fleet', [SERVER, FILE, 'production-order-entry-baseline']],
  ['drift -f fleet', [SERVER, FILE, 'production-order-entry-baseline']],
  [`apply -f fleet --yes --node ${FIRST}`, [SERVER, FILE]],
  [`get all -f fleet --node ${FIRST}`, [SERVER, FILE, 'ACMSACC-W-AUDSYSSTARTS']],
  ["get -f fleet --where 'max_logins<30'", [SECOND]],
  ['compare -f fleet', [SERVER, FIRST, SECOND]],
  [`compare ${FIRST} ${SECOND} -f fleet`, [SERVER, FIRST, SECOND]],
  ['doctor -f fleet', [FIRST]],
  [`doctor -f fleet --node ${FIRST}`, [FIRST]],
  ['status -f fleet', [FIRST, SECOND]],
  [`status -f fleet --node ${FIRST}`, ['UPDATE_SERVER']],
  ['status -f fleet --details', [SECOND, 'UPDATE_SERVER']],
  ['history', ['apply']],
  ['history last', [SERVER, FILE]],
  ['rollback last --dry-run', [SERVER]],
  [`render -f fleet --node ${SECOND} --out procedures/production-order-entry`, [SECOND]],
  ['restart -f fleet --dry-run', [FIRST, SERVER, 'total_entity_slots']],
  [`restart -f fleet --node ${FIRST} --yes`, [`${FIRST}: restarted`]],
  ['init production-order-entry --hosts hosts.csv', ['production-order-entry/nodes.yaml', LABEL]],
  [`import -f fleet/nodes.yaml --audit --system --name production-order-entry --out ${AUDIT}`, [AUDIT]],
  [`enforce -f fleet/nodes.yaml -f ${AUDIT} --node ${FIRST}`, [AUDIT, 'stays audited']],
  [`import -f fleet/nodes.yaml --audit --system --replace --out ${AUDIT}`, ['warning', AUDIT]],
  ['describe', ['errorFilters']],
  ['describe all', ['total_entity_slots']],
  ['describe storage.begin', ['2027-01-05T09:00']],
  ['describe tsc.wsquota', ['allow.quotas']],
  ['--help', ['compare']],
  ['get --help', ['max_logins<30']],
] as const;

it('every table fits 80 columns, and shows each name and value whole', { timeout: 300_000 }, async () => {
  const site = await longNamedSite();
  const terminal = await openTerminal('bash --norc', { cwd: site.folder, env: site.env });
  for (const [command, words] of COMMANDS) {
    const screen = await terminal.run(`acmsctl ${command}`);
    expect
      .soft(
        screen.split('\n').filter((line) => line.length > 80 && !HOST_KEY.test(line)),
        command,
      )
      .toEqual([]);
    for (const word of words) expect.soft(screen, command).toContain(word);
  }
});

it('a pipe gets a row on one line, even from a narrow terminal', async () => {
  const site = await longNamedSite();
  const terminal = await openTerminal('bash --norc', { cwd: site.folder, env: site.env });
  const screen = await terminal.run(`acmsctl explain ${FIRST} -f fleet | cat`);
  expect(screen).toMatch(/storage.location +DISK\S+ +both layers +production-order-entry-baseline +fleet/);
});
