/** The build replaces this module with ajv's precompiled code, so that the CLI starts without compiling. */
import type { ValidateFunction } from 'ajv';
import { documentAjv } from './compile.js';

const ajv = documentAjv();

export const AcmsNode: ValidateFunction = ajv.compile({ $ref: 'AcmsNode' });
export const AcmsConfig: ValidateFunction = ajv.compile({ $ref: 'AcmsConfig' });
export const AcmsWaiver: ValidateFunction = ajv.compile({ $ref: 'AcmsWaiver' });
