import { describe, expect, it } from 'vitest';
import { CONFIG_SPEC } from '../../../src/manifests/schema/config.js';
import { TABLES } from '../../../src/model/catalogue/index.js';
import { settingsNamed } from '../../../src/model/catalogue/settings.js';
import { runHere } from '../../support/in-process.js';

const itemsOf = async (...words) =>
  JSON.parse((await runHere(['describe', ...words, '-o', 'json'])).stdout).items;

describe('acmsctl describe', () => {
  it('gives the meaning, range, default, layers and what must restart', async () => {
    expect((await runHere(['describe', 'TOTAL_ENTITY_SLOTS'])).stdout).toBe(`parameters.total_entity_slots
  Rows that the collection table can hold.
  Takes     a whole number from 1 to 2147483647
  Default   20
  Layers    active and stored
  Restart   ACMS: a change is only stored until then
  Manifest  spec.parameters.total_entity_slots
`);
  });

  it('finds every setting by its short and full name, and gives a place that the schema has', async () => {
    const items = await itemsOf('all');
    expect(items).toHaveLength(
      Object.values(TABLES).flatMap(({ keys, fields }) => [...keys, ...fields]).length,
    );
    for (const { name, table, path } of items) {
      for (const typed of [name.toUpperCase(), name.slice(table.length + 1)])
        expect(settingsNamed(typed).map((each) => `${each.table}.${each.column.name}`)).toContain(name);
      const steps = path.split(/\.|(?=\[)/).slice(1);
      expect(
        steps.reduce((part, step) => (step === '[]' ? part?.items : part?.properties?.[step]), CONFIG_SPEC),
        path,
      ).toBeDefined();
    }
  });

  it.each([
    [['max_logins'], ['parameters.max_logins', 'tsc.max_logins']],
    [['tsc', 'max_logins'], ['tsc.max_logins']],
    [['spec.system.tsc.max_logins'], ['tsc.max_logins']],
    [['spec.applications[0].servers[1].settings.creation_delay'], ['servers.creation_delay']],
    [['/STORAGE_STATE'], ['collections.storage.state']],
  ])('takes %j for %j', async (words, names) => {
    expect((await itemsOf(...words)).map(({ name }) => name)).toEqual(names);
  });

  it.each([
    ['max_lognis', 'did you mean max_logins?'],
    ['slots', 'did you mean total_entity_slots, cp_slots?'],
    ['paramters', 'did you mean parameters?'],
    ['constructor', '"acmsctl describe all" lists them'],
  ])('answers the slip %s', async (word, advice) => {
    expect(await runHere(['describe', word])).toEqual({
      status: 1,
      stdout: '',
      stderr: expect.stringContaining(advice),
    });
  });
});
