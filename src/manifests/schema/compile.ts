import { Ajv, type Options } from 'ajv';
import { DOCUMENTS, KINDS, published } from './index.js';

/** An ajv that holds each kind's schema under the kind's name. */
export function documentAjv(options: Options = {}): Ajv {
  // `unicode: false` counts UTF-16 units, which spares precompiled validators an import of ajv itself.
  // eslint-disable-next-line @typescript-eslint/no-deprecated
  const ajv = new Ajv({ allErrors: true, strictTypes: false, unicode: false, logger: false, ...options });
  for (const kind of KINDS) ajv.addSchema(published(DOCUMENTS[kind]), kind);
  return ajv;
}
