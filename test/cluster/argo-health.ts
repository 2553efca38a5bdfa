import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { lauxlib, lua, lualib, to_luastring } from 'fengari';
import { load } from 'js-yaml';
import { repositoryRoot } from './harness/index.js';

const { data: scripts } = load(readFileSync(join(repositoryRoot, 'examples/argocd/health.yaml'), 'utf8'));

const literal = (value) =>
  typeof value === 'object'
    ? `{${Object.entries(value).map(([key, part]) => `[${Array.isArray(value) ? Number(key) + 1 : literal(key)}]=${literal(part)}`)}}`
    : JSON.stringify(value);

/** What the example's health check for Argo CD makes of an object, run in Lua. */
export function argoHealth(object) {
  const script = scripts[`resource.customizations.health.acmsoperator.io_${object.kind}`];
  const state = lauxlib.luaL_newstate();
  lualib.luaL_openlibs(state);
  const program = `obj = ${literal(object)}\nreturn (function()\n${script}\nend)().status`;
  const failed = lauxlib.luaL_dostring(state, to_luastring(program));
  return `${failed ? 'error: ' : ''}${lua.lua_tojsstring(state, -1)}`;
}
