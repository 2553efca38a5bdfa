import { expect, it } from 'vitest';
import { loginPrompt } from '../../src/dcl/login-prompt.js';

const CHOICES = '  1. Orders\r\n  2. Stock\r\n\r\n';

it.each([
  ['$ ', 'dcl'],
  ['\r\0$ ', 'dcl'],
  [`${CHOICES}MENU$ `, 'dcl'],
  ['ORDER1 $ ', 'dcl'],
  ['SPARKS> ', 'dcl'],
  ['\r\0DKA0:[APP.MENU]> ', 'dcl'],
  ['Welcome\r\n\0ORDER1::', 'dcl'],
  [`${CHOICES}\0ORDER1> `, 'dcl'],
  ['ORDER1::', 'unusual'],
  ['\0Welcome\r\n\0ORDER1::', 'unusual'],
  ['sparks # ', 'unusual'],
  ['Menu> ', 'question'],
  ['\r\0Menu> ', 'question'],
  ['Selection: ', 'question'],
  ['Enter an amount in $ ', 'question'],
  ['Press RETURN', 'question'],
  ['Go on? $ ', 'question'],
  [`${CHOICES}Orders> `, 'question'],
  [`${CHOICES.replaceAll('\n', '\n\0')}Orders> `, 'question'],
  ['\r\0Badge: ', 'label'],
  ['Cost: 5 $\r\n', 'busy'],
  ['Mounting disks... ', 'busy'],
])('takes %j as %s', (raw, expected) => {
  expect(loginPrompt(raw)).toBe(expected);
});
