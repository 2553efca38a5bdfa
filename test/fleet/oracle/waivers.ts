/** A waiver leaves its settings alone on its nodes until it expires, and they are never called in sync. */
import { hourOf } from '../calendar.js';
import { matches, type Member, type Waived, type Waiver } from '../scenario.js';
import { isQuota, layerOf, nameOf, settingAt } from '../settings.js';
import { homeOf, type State } from '../state.js';
import { isUnread } from './hazards.js';
import { holds, isMet } from './outlook.js';
import { named, textOf, type Observed, type Run, type Verdicts } from './run.js';
import { share } from './stores.js';

const isInForce = ({ expires }: Waiver, time: number) => hourOf(time) < expires;

export const expiresBetween = (waivers: readonly Waiver[], from: number, to: number) =>
  waivers.some((waiver) => isInForce(waiver, from) && !isInForce(waiver, to));

/** A row that comes or goes changes each of its fields. */
function names({ setting, layer }: Waived, path: string) {
  const name = nameOf(path);
  const within = `${name}/`.startsWith(`${setting}/`) || setting.startsWith(`${name}/`);
  return within && (layer ?? layerOf(path)) === layerOf(path);
}

/** How a waiver comes to cover a value of a node, if it does. */
function reachOf(waiver: Waiver, node: Member, state: State, path: string, fleet: readonly Member[]) {
  const own = matches(waiver.selector, node);
  if (!own && !fleet.some((other) => matches(waiver.selector, other) && share(node, other, path)))
    return undefined;
  const namesIt = (each: string) => waiver.settings.some((waived) => names(waived, each));
  const twins = isQuota(path)
    ? Object.keys(state).filter((each) => isQuota(each) && homeOf(each, state) === homeOf(path, state))
    : [];
  if (!namesIt(path)) return twins.some(namesIt) ? 'a quota of the same account' : undefined;
  if (!own) return "a fellow member's value";
  return settingAt(path).row === nameOf(path) ? 'a row' : 'a value';
}

type Told = Pick<Observed, 'waivers' | 'start'>;

export function waivedOn(node: Member & { state: State }, { waivers, start }: Told, time: number) {
  const inForce = waivers.filter((waiver) => isInForce(waiver, time));
  return (path: string) => inForce.some((waiver) => reachOf(waiver, node, node.state, path, start));
}

export function judgeWaivers(run: Run, verdicts: Verdicts) {
  if (run.kind === 'plan') return;
  for (const write of run.sent) {
    const isWaived = waivedOn({ ...named(run.start, write.node), state: write.before }, run, write.time);
    const broken = write.changes.find(({ path, value }) => write.before[path] !== value && isWaived(path));
    if (run.waivers.length > 0)
      verdicts.check(
        'waiver',
        `${run.kind} writes beside a waiver`,
        broken && `${textOf(write)} was sent, but ${broken.path} is waived`,
      );
  }
  for (const node of run.nodes) {
    for (const wish of node.wishes.filter((each) => !holds(node.state, each) && !isUnread(node, each.path))) {
      const layers = (waiver: Waiver) =>
        waiver.settings.some(({ layer, setting }) => layer && names({ setting }, wish.path));
      for (const waiver of run.waivers) {
        const reach = reachOf(waiver, node, node.state, wish.path, run.start);
        if (!isInForce(waiver, run.began)) {
          if (reach && holds(named(run.end, node.name).state, wish))
            verdicts.check('waiver', 'drift is fixed after the expiry');
        } else if (reach) verdicts.check('waiver', `${reach} is left alone`);
        else if (!wish.waived && matches(waiver.selector, node) && layers(waiver))
          verdicts.check('waiver', 'the other layer is not waived');
      }
    }
  }
}

/** `states` is what a report or a status says of each node. */
export function judgeStates(run: Run, states: Readonly<Record<string, string>>, verdicts: Verdicts) {
  for (const node of run.nodes.filter(({ name, doubtful }) => name in states && !doubtful)) {
    const said = states[node.name];
    const lacking = node.wishes.filter((wish) => !isMet(node.state, wish));
    const drift = lacking.find(({ waived }) => !waived);
    const wrong = (wish) => `${node.name} is called ${said}, but lacks ${wish.path}=${wish.value}`;
    if (drift)
      verdicts.check(
        'waiver',
        'other drift is not excused',
        ['InSync', 'Waived'].includes(said) && wrong(drift),
      );
    else if (lacking.length > 0)
      verdicts.check('waiver', 'waived drift is not in sync', said === 'InSync' && wrong(lacking[0]));
  }
}

export function judgeAudit(run: Run, verdicts: Verdicts) {
  const states = (run.result?.items ?? []).map(({ metadata, report }) => [metadata.name, report.state]);
  judgeStates(run, Object.fromEntries(states), verdicts);
  verdicts.check('guards', 'an audit writes nothing', run.sent[0] && `${textOf(run.sent[0])} was sent`);
}
