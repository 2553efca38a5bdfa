/** What runs on a node, with a card of figures for each process. A figure that is not collected is never a zero. */
import { groupBy } from '../../data/group-by.js';
import { ENTITIES, FIGURES, type Entity, type Figure } from '../../model/figures/catalogue.js';
import type { NodeStatus, ProcessStatus } from '../../model/figures/status.js';
import { markup, type Content, type Markup } from '../../report/formats/markup.js';
import { manifestLines, type CollectionLine } from '../../report/status/collect.js';

const TITLES: Readonly<Record<Entity, string>> = {
  acc: 'ACMS',
  tsc: 'Terminal subsystem',
  qti: 'Queued task initiator',
  exc: 'Application',
  server: 'Server',
};

export function loadHtml(status: NodeStatus, toCollect: readonly CollectionLine[] = []): Content {
  const unread = groupBy(
    ENTITIES.filter((entity) => status.unread[entity] !== undefined),
    (entity) => status.unread[entity],
  );
  return [
    [...unread].map(
      ([why, entities]) => markup`<p class="notice"><b>Not read: ${entities.join(', ')}</b><br>${why}</p>`,
    ),
    markup`<ul class="processes">${status.processes.map((process) => cardHtml(process, status))}</ul>`,
    toCollect.length > 0 &&
      markup`<details id="collect"><summary>To collect the rest, add this to a config</summary><pre>${manifestLines(toCollect).join('\n')}</pre></details>`,
  ];
}

function labelOf({ name }: Figure): string {
  return name.replace(/_bytes$/, '').replaceAll('_', ' ');
}

function amountText({ kind, unit }: Figure, value: number): string {
  const amount = kind === 'counter' ? value >>> 0 : value;
  return unit === 'bytes'
    ? `${Math.floor(amount / 1024).toLocaleString('en')} KiB`
    : amount.toLocaleString('en');
}

function cardHtml({ entity, name, state, figures }: ProcessStatus, { version }: NodeStatus): Markup {
  const rows = FIGURES[entity].map((figure) => {
    const reading = figures[figure.name];
    if (reading === undefined || reading.kind === 'notCollected') return undefined;
    const value =
      reading.kind === 'value'
        ? amountText(figure, reading.value)
        : markup`<span class="old" title="${reading.reason}">not read</span>`;
    return markup`<div><dt title="${figure.help}">${labelOf(figure)}</dt><dd>${value}</dd></div>`;
  });
  const idle = new Set(
    FIGURES[entity]
      .filter((figure) => figures[figure.name]?.kind === 'notCollected')
      .map((figure) => figure.class),
  );
  return markup`<li><h3><span>${TITLES[entity]} ${entity === 'acc' ? version : name}</span> <small class="${state !== 'running' && 'halted'}">${state}</small></h3>${[
    rows.some(Boolean) && markup`<dl>${rows}</dl>`,
    idle.size > 0 && markup`<p class="none">Not collected: ${[...idle].join(', ')}</p>`,
  ]}</li>`;
}
