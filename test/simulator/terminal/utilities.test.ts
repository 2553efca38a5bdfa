import { describe, expect, it } from 'vitest';
import { utilityGrammars } from '../../../src/dcl/syntax/utility-commands.js';
import { PARAMETERS, SETTINGS } from '../../../src/simulator/node/index.js';
import { runProcedure } from '../../../src/simulator/terminal/session.js';
import { LABELS } from '../../../src/simulator/terminal/utilities/entity-labels.js';
import { operator } from './typist.js';

const words = (text) => text.replace(/ +/g, ' ');

describe('ACMSCFG', () => {
  it('changes the file and not the running manager', () => {
    const { run, node } = operator();
    expect(run('acmscfg se par/max_log=30/mgr_audit=f')).toBe('');
    expect(words(run('acmscfg sh par'))).toContain('\nmgr_audit_level F E 0 F (D)');
    expect(node.snapshot()).toMatchObject({
      'stored/parameters/max_logins': 30,
      'active/parameters/max_logins': 20,
    });
  });

  it('cuts long names short without /FULL', () => {
    const { run } = operator();
    run('acmscfg add coll/ent=server/name=orders.update_server/class=pool');
    expect(words(run('acmscfg show coll'))).toContain('server ORDERS.UPDATE_ pool');
    expect(words(run('acmscfg show coll/full'))).toContain('Entity Name ORDERS.UPDATE_SERVER\n');
  });

  it('loses the rest of a line after an unquoted "!"', () => {
    const { run } = operator();
    run('acmscfg add trap/entity=exc/name=a!b/severity=f');
    expect(words(run('acmscfg show trap'))).toContain('exc A exists -1 -1 e');
  });

  it.each([
    ['frob', 'UNKVERB'],
    ['show nothing', 'UNKNOWN_OBJ'],
    ['set parameter/max=1', 'UNKQUAL'],
    ['set parameter', 'NOUPDATES'],
    ['set parameter/rpc_priority=11', 'INVVALUE'],
    ['set parameter/max_logins=many', 'BAD_VALUE'],
    ['add collection/entity=acc/class=id', 'NODEFADD'],
    ['add trap/entity=*', 'NOT_ADDED'],
    ['delete trap/entity=qti', 'NORECDEL'],
    ['set trap/entity=qti/trap_min=1', 'NORECUP'],
  ])('answers "%s" with %s and an even status', (command, identifier) => {
    const { run, process, node } = operator();
    const before = node.snapshot();
    expect(run(`acmscfg ${command}`)).toMatch(new RegExp(`^%ACMSMGMT-[WE]-${identifier},`));
    expect(process.status % 2).toBe(0);
    expect(node.snapshot()).toEqual(before);
  });

  it('asks before it creates a missing file, and takes the next line as the answer', () => {
    const { keys, node } = operator();
    node.configFile = undefined;
    expect(keys('pipe acmscfg show trap ; write sys$output "after"\r')).toMatch(/\? \[Y\]: $/);
    expect(keys('\x19')).not.toContain('after');
    expect(node.configFile).toBeUndefined();
    expect(keys('pipe acmscfg show trap ; write sys$output "after"\r\r')).toMatch(/exists.*after/s);
    expect(node.configFile).toBeDefined();
  });

  it('gets no answer from the next command of a procedure', () => {
    const { node } = operator();
    node.configFile = undefined;
    const { status } = runProcedure(node, '$ mcr acms$mgmt_config_cmd show trap\n$ yes = 1');
    expect([status % 2, node.configFile]).toEqual([0, undefined]);
  });
});

describe('ACMSMGR', () => {
  it('adds, saves, deletes and loads filters', () => {
    const { run } = operator();
    run('acmsmgr add filter/code=%x298');
    run('acmsmgr save filter/file=f.dat');
    run('acmsmgr delete filter/name="%system-w-toomuchdata"');
    expect(run('acmsmgr show filter')).not.toContain('298');
    run('acmsmgr add filter/file=f.dat');
    expect(words(run('acmsmgr show filter'))).toContain('ALPHA SYSTEM-W-TOOMUCHDATA ( 298)');
  });

  it('needs a login in the same process where proxies are off', () => {
    const { run, keys, node, session } = operator();
    node.access.proxy = false;
    expect(run('acmsmgr show trap')).toContain('NOPROXY');
    expect(keys('set term/echo\racmsmgr login/user=ops\rsesame\r')).toMatch(/Password: \r\n\$ $/);
    expect(run('acmsmgr show trap/user=ops')).toContain('exists');
    expect(operator({ node }).run('acmsmgr show trap/user=ops')).toContain('NOCREDS');
    expect(node.manager.clients.size).toBe(1);
    session.close();
    expect(node.manager.clients.size).toBe(0);
  });

  it('forgets a login when the manager restarts', () => {
    const { run, node } = operator();
    run('acmsmgr login/user=ops/password=sesame');
    node.restart();
    expect(run('acmsmgr show trap/user=ops')).toContain('INV_CLNTID');
  });

  it('repeats a wrong password only as a quirk', () => {
    const login = 'acmsmgr login/user=ops/password="hunter2"';
    expect(operator().run(login)).toMatch(/PWDFAIL(?!.*hunter2)/);
    expect(operator({ quirks: { echoPassword: true } }).run(login)).toContain('hunter2');
  });

  it('can exit with success after an error, as a quirk', () => {
    const { run, process } = operator({ quirks: { alwaysSucceeds: true } });
    expect(run('acmsmgr delete trap/entity=qti')).toContain('-E-NOT_FOUND');
    expect(process.status).toBe(1);
  });

  it('sets stored values unless told /ACTIVE, and shows both', () => {
    const { run } = operator();
    run('acmsmgr set tsc/max_logins=200');
    run('acmsmgr set tsc/max_logins=100/active');
    expect(words(run('acmsmgr show tsc/full'))).toContain('Max Logins (D) 100 200');
    expect(run('acmsmgr show tsc/config/stored')).toMatch(/ALPHA +S .* 200 /);
  });

  it.each([
    ['set tsc/cp_slots=9/active', 'ACTUPDINV'],
    ['set tsc/max_logins=9/active/stored', 'QUALCONFLICT'],
    ['set exc/appl=orders/max_tasks=9/stored', 'STORUPDINV'],
    ['set exc/appl=absent/max_tasks=9', 'NOSUCHAPPL'],
    ['set server/min_instance=9', 'WARN'],
    ['set interface/interface=rpc', 'NOSTOP'],
    ['set parameter/max_logins=9/node=other', 'NOCLIENTS'],
  ])('answers "%s" with %s and changes nothing', (command, identifier) => {
    const { run, process, node } = operator();
    const before = node.snapshot();
    expect(run(`acmsmgr ${command}`)).toContain(`-${identifier},`);
    expect(process.status % 2).toBe(0);
    expect(node.snapshot()).toEqual(before);
  });

  it('sets every server that a wildcard selects', () => {
    const { run, node } = operator();
    run('acmsmgr set server/appl=ord*/max_instance=7');
    expect(node.byHand.active.servers().map((row) => row.active.maximum_instances)).toEqual([7, 7, 5]);
  });

  it('shows a stopped application only with /ALL, and marks it', () => {
    const { run } = operator();
    run('acmsmgr stop exc/appl=orders');
    expect(run('acmsmgr show exc/id')).not.toContain('ORDERS');
    expect(run('acmsmgr show exc/id/all')).toMatch(/^\*LPHA .* ORDERS$/m);
  });

  it('has a label for every setting', () => {
    for (const [kind, rules] of Object.entries(SETTINGS)) {
      expect(Object.keys(LABELS[kind]).sort()).toEqual(Object.keys(rules).sort());
    }
  });
});

it('a manager that was stopped starts again with the startup procedure, and reads its file', () => {
  const { run } = operator();
  run('acmscfg set parameter/rpc_priority=7');
  run('acmsmgr stop manager');
  expect(run('acmsmgr show parameter')).toContain('NOCLIENTS');
  run('@sys$startup:acms$mgmt_startup');
  expect(run('acmsmgr show parameter')).toMatch(/rpc_priority +7 /);
});

it('every command of both utilities ends in a result or a message', () => {
  for (const [utility, grammar] of Object.entries(utilityGrammars([...PARAMETERS.keys()]))) {
    for (const [verb, objects] of Object.entries(grammar)) {
      for (const object of Object.keys(objects)) {
        expect(operator().run(`${utility} ${verb} ${object}`)).not.toMatch(/^$|%DCL/);
      }
    }
  }
});
