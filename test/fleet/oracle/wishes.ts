/** What the configs ask of one node, by "How configs combine" in docs/manifests.md. */
import { matches, type Config, type Member } from '../scenario.js';
import { layersOf, ROWS, settingAt, SETTINGS, layerOf, tableOf } from '../settings.js';
import type { Change } from '../world.js';

export interface Wish extends Change {
  readonly enforced: boolean;
  /** It is then not enforced. */
  readonly waived?: boolean;
  /** The enforcing configs that ask for this value, whatever their priority. */
  readonly askers: readonly Config[];
}

interface Claim extends Change {
  readonly config: Config;
  readonly byName?: boolean;
}

const enforces = (config: Config) => config.mode !== 'audit';
const priorityOf = ({ config }: Claim) => config.priority ?? 0;

function pathsOf({ scope }: Config, setting: string) {
  const inScope = (layer: string) => !scope || scope === layer || SETTINGS[setting].life === 'durable';
  return layersOf(setting)
    .filter(inScope)
    .map((layer) => `${layer}/${setting}`);
}

/** To declare a field of a row is to declare the row. */
function claimsOf(config: Config): Claim[] {
  return config.declares.flatMap(({ setting, value, byName }) => {
    const { row = setting } = SETTINGS[setting];
    const implied =
      row === setting ? [] : pathsOf(config, row).map((path) => ({ config, path, value: 'present' }));
    return [...implied, ...pathsOf(config, setting).map((path) => ({ config, path, value, byName }))];
  });
}

function prunesOf(config: Config): Claim[] {
  return ROWS.filter((row) => config.prune.includes(tableOf(row)))
    .flatMap((row) => pathsOf(config, row))
    .map((path) => ({ config, path, value: 'absent' }));
}

/** A filter has two wishes where its name and its code are given different ones. */
export function wishesFor(member: Member, all: readonly Config[]) {
  const configs = all.filter(({ selector }) => matches(selector, member));
  const claims = configs.flatMap(claimsOf).sort((a, b) => priorityOf(b) - priorityOf(a));
  const prunes = configs.flatMap(prunesOf);
  const wishes: Wish[] = [];
  const conflicts: string[] = [];
  const wish = ({ path, value }: Change, enforced: boolean) => {
    const agreeing = [...claims, ...prunes].filter((claim) => claim.path === path && claim.value === value);
    wishes.push({ path, value, enforced, askers: agreeing.map(({ config }) => config).filter(enforces) });
  };
  const isPruned = (path: string) => prunes.some((prune) => prune.path === path && enforces(prune.config));

  for (const top of claims) {
    const peers = claims.filter(({ path, byName }) => path === top.path && byName === top.byName);
    if (peers[0] !== top) continue;
    const row = `${layerOf(top.path)}/${settingAt(top.path).row}`;
    if (row !== top.path && claims.find(({ path }) => path === row)?.value === 'absent') continue;
    const rival = peers.find(({ value }) => value !== top.value);
    if (rival && priorityOf(rival) === priorityOf(top)) conflicts.push(top.path);
    const unopposed = peers.filter((claim) => !rival || priorityOf(claim) > priorityOf(rival));
    const agreesWithPrune = top.value === 'absent' && !rival && isPruned(top.path);
    wish(top, agreesWithPrune || unopposed.some(({ config }) => enforces(config)));
  }
  for (const prune of prunes)
    if (!wishes.some(({ path }) => path === prune.path)) wish(prune, isPruned(prune.path));
  return { wishes, conflicts };
}
