import { expect, it } from 'vitest';
import { labelsOf } from '../../../src/importer/site/labels.js';

it.each(['Passord', 'Passwort', 'Kennwort', 'Mot de passe', 'Contraseña', 'Lösenord', 'Hasło'])(
  'the column %s becomes no label',
  (heading) => {
    expect(
      labelsOf(
        {
          line: 2,
          others: [
            [heading, 'sesame'],
            ['Site', 'oslo'],
          ],
        },
        'hosts.csv',
      ),
    ).toEqual({ site: 'oslo' });
  },
);
