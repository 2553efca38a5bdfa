/** `explain`, for a terminal. */
import type { ExplainedSetting, Explanation, Origin, Ranking } from '../../model/explanation.js';
import { displayName } from '../../model/node.js';
import { settingLabel } from '../../model/rows.js';
import { LAYERS, type Layer } from '../../model/table.js';
import type { Waiver } from '../../model/waiver.js';
import { printable } from '../../text/printable.js';
import { shown, waiverWords } from '../findings/wording.js';
import { inset, type Style } from '../formats/colors.js';
import { columns } from '../formats/columns.js';
import { indent, messageLines, page } from '../formats/terminal.js';

export function explanationText(node: Explanation, style: Style): string {
  const block = (title: string, lines: readonly string[]): string[] =>
    lines.length > 0 ? [style.bold(title), ...indent(lines)] : [];
  const configs = node.configs.map((config) => [
    config.config,
    `priority ${config.priority}`,
    config.mode,
    `scope ${config.scope}`,
    placeOf(config),
  ]);
  const title = displayName(node) + (node.suspended ? ' (suspended)' : '');
  return page(
    [
      block(title, configs.length > 0 ? columns(configs, inset(style)) : ['No config selects this node.']),
      block(
        'Settings',
        columns(
          node.settings.flatMap((setting) => settingRows(setting, style)),
          inset(style),
        ),
      ),
      block('Left alone', (node.waivers ?? []).flatMap(waiverLines)),
      block(
        'Not written for now',
        (node.holds ?? []).flatMap(({ message }) => messageLines(message)),
      ),
      ...node.collections.map((ranking) =>
        block(
          printable(`${ranking.entity} ${ranking.name}, class ${ranking.class}, ${layersOf(ranking.layers)}`),
          rankingLines(ranking, inset(style)),
        ),
      ),
      node.collections.length > 0
        ? [style.dim('Only declared rows are ranked. An undeclared row on the node can outweigh them.')]
        : [],
      block(
        'Conflicts: this node gets no writes',
        node.conflicts.map((message) => style.red(printable(message))),
      ),
    ],
    style,
  );
}

function waiverLines(waiver: Waiver): string[] {
  const { settings, through } = waiver;
  const labels = settings.map(({ table, key = '', field, layer }) =>
    printable(`${settingLabel(table, key, field)}, ${layersOf(layer ? [layer] : LAYERS)}`),
  );
  const extent = through
    ? [`It is for a fellow member, and holds only in what they share: ${through.join(', ')}.`]
    : [];
  return [...messageLines(waiverWords(waiver)), ...indent([...labels, ...extent])];
}

function placeOf({ file, line }: Origin): string {
  return file === undefined ? '' : printable(`${file}:${line ?? ''}`);
}

function layersOf(layers: readonly Layer[]): string {
  return layers.length > 1 ? 'both layers' : layers.join();
}

function settingRows(setting: ExplainedSetting, style: Style): string[][] {
  const label = settingLabel(setting.table, setting.key ?? '', setting.field);
  const source = setting.config + (setting.mode === 'audit' ? ' (audit)' : '');
  return [
    [printable(label), printable(shown(setting.value)), layersOf(setting.layers), source, placeOf(setting)],
    ...setting.overrides.map((lost) =>
      ['  overrides', printable(shown(lost.value)), '', lost.config, placeOf(lost)].map(
        (cell) => cell && style.dim(cell),
      ),
    ),
  ];
}

function rankingLines({ rows }: Ranking, style: Style): string[] {
  if (rows.length === 0) return ['No declared row matches.'];
  const verdict = rows.filter(({ wins }) => wins).length > 1 ? style.yellow('ties') : style.green('wins');
  return columns(
    rows.map((row) => [
      row.wins ? verdict : style.dim('loses'),
      printable(row.key),
      row.state ?? 'state not declared',
      row.snapshots ? 'writes snapshots' : '',
      row.config,
      placeOf(row),
    ]),
    style,
  );
}
