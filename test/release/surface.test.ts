/** A fixture is never rewritten. A release adds its own with `npm run release:record`. */
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { readSources, RELEASES, surfaceOf } from '../../scripts/release/sources.js';
import { breaks } from './breaks.js';

const releases = readdirSync(RELEASES);

test('the first release is on record', () => {
  expect(releases).toContain('0.1.0.txt');
});

test.each(releases)('every command, flag, field and chart value in %s is still there', (file) => {
  expect(breaks(readFileSync(join(RELEASES, file), 'utf8'), surfaceOf(readSources()))).toEqual([]);
});

/** What would break, were the sources released as they are and then edited. */
function breaksAfter(edit) {
  const sources = readSources();
  const released = surfaceOf(sources);
  const command = (path) =>
    path.split(' ').reduce((outer, name) => outer.commands.find((c) => c.name() === name), sources.program);
  const definition = (kind) => sources.definitions.find(({ spec }) => spec.names.kind === kind).spec;
  edit({
    ...sources,
    command,
    definition,
    flag: (path, long) => command(path).options.find((option) => option.long === long),
    field: (kind, path) =>
      path
        .split('.')
        .reduce((outer, key) => outer.properties[key], definition(kind).versions[0].schema.openAPIV3Schema),
  });
  const edited = surfaceOf(sources);
  expect(edited).not.toBe(released);
  return breaks(released, edited);
}

const remove = (list, item) => list.splice(list.indexOf(item), 1);

describe('the check reports that', () => {
  test.each([
    ['acmsctl sim run is gone', (s) => remove(s.command('sim').commands, s.command('sim run'))],
    ['acmsctl apply --yes is gone', (s) => remove(s.command('apply').options, s.flag('apply', '--yes'))],
    ['acmsctl apply --yes lost "short=-y"', (s) => delete s.flag('apply', '--yes').short],
    ['acmsctl apply --yes lost "takes=none"', (s) => (s.flag('apply', '--yes').required = true)],
    [
      'acmsctl apply --output lost "values=yaml"',
      (s) => s.flag('apply', '--output').choices(['text', 'json']),
    ],
    ['acmsctl apply --output lost "default=text"', (s) => s.flag('apply', '--output').default('json')],
    ['acmsctl apply --idl lost "env=ACMSCTL_IDL"', (s) => s.flag('apply', '--idl').env('IDL')],
    ['acmsctl apply --idl gained "required"', (s) => s.flag('apply', '--idl').makeOptionMandatory()],
    ['acmsctl apply --idl gained "values"', (s) => s.flag('apply', '--idl').choices(['site.x'])],
    ['acmsctl apply --why is new and required', (s) => s.command('apply').requiredOption('--why <text>')],
    ['acmsctl rollback <1> is gone', (s) => s.command('rollback').registeredArguments.pop()],
    ['acmsctl get <1> lost "many"', (s) => (s.command('get').registeredArguments[0].variadic = false)],
    [
      'acmsctl history <1> gained "required"',
      (s) => s.command('history').registeredArguments[0].argRequired(),
    ],
    ['AcmsNode/v1alpha1 is gone', (s) => (s.definition('AcmsNode').versions[0].served = false)],
    ['AcmsConfig/v1alpha1 lost "names=aconfig"', (s) => delete s.definition('AcmsConfig').names.shortNames],
    ['AcmsNode/v1alpha1 spec.host is gone', (s) => delete s.field('AcmsNode', 'spec').properties.host],
    [
      'AcmsConfig/v1alpha1 spec.traps[].min is gone',
      (s) => delete s.field('AcmsConfig', 'spec.traps').items.properties.min,
    ],
    [
      'AcmsConfig/v1alpha1 status.selected lost "type=integer"',
      (s) => (s.field('AcmsConfig', 'status.selected').type = 'string'),
    ],
    [
      'AcmsConfig/v1alpha1 spec.mode lost "values=audit"',
      (s) => (s.field('AcmsConfig', 'spec.mode').pattern = '^([eE][nN][fF][oO][rR][cC][eE])$'),
    ],
    [
      'AcmsDriftReport/v1alpha1 report is gone',
      (s) => delete s.definition('AcmsDriftReport').versions[0].schema.openAPIV3Schema.properties.report,
    ],
    [
      'AcmsConfig/v1alpha1 spec.priority gained "required"',
      (s) => s.field('AcmsConfig', 'spec').required.push('priority'),
    ],
    [
      'AcmsNode/v1alpha1 spec.site is new and required',
      (s) => {
        s.field('AcmsNode', 'spec').properties.site = { type: 'string' };
        s.field('AcmsNode', 'spec').required.push('site');
      },
    ],
    ['chart journal.size lost "listed"', (s) => delete s.values.journal.size],
    ['chart replicas lost "type=integer"', (s) => delete s.valuesSchema.properties.replicas],
    ['chart operator.resync is gone', (s) => delete s.valuesSchema.properties.operator.properties.resync],
    [
      'chart operator.resync lost "type=string"',
      (s) => (s.valuesSchema.definitions.duration.type = 'integer'),
    ],
    [
      'chart image.pullPolicy lost "values=Never"',
      (s) => remove(s.valuesSchema.properties.image.properties.pullPolicy.enum, 'Never'),
    ],
  ])('%s', (report, edit) => {
    expect(breaksAfter(edit)).toContain(report);
  });
});

describe('the check allows', () => {
  test.each([
    ['a new command that requires an argument', (s) => s.program.command('polish').argument('<node>')],
    ['a new flag', (s) => s.command('apply').option('--why <text>')],
    ['a new choice', (s) => s.flag('apply', '--output').argChoices.unshift('toml')],
    ['a variable for a flag that had none', (s) => s.flag('apply', '--yes').env('ACMSCTL_YES')],
    ['an argument to become optional', (s) => s.command('rollback').registeredArguments[0].argOptional()],
    [
      'a new optional field with required members',
      (s) =>
        (s.field('AcmsNode', 'spec').properties.site = {
          type: 'object',
          required: ['name'],
          properties: { name: { type: 'string' } },
        }),
    ],
    ['a second type', (s) => (s.valuesSchema.properties.replicas.type = ['integer', 'null'])],
    ['a new chart value', (s) => (s.values.journal.colour = 'red')],
  ])('%s', (_, edit) => {
    expect(breaksAfter(edit)).toEqual([]);
  });
});
