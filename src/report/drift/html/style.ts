/** Drift is solid, what was not read is hatched, a pending restart outlined and a waiver dashed: all survive in grey. */
export const STYLE = `
:root {
  color-scheme: light dark;
  --paper: #fff; --wash: #f4f6f8; --rule: #d9dee4; --ink: #17202b; --soft: #56616f;
  --good: #1c7546; --drift: #b4490b; --bad: #9c1730; --hatch: #f8d9de; --wait: #1a5bb5; --wait-wash: #e7effb;
}
@media screen and (prefers-color-scheme: dark) {
  :root {
    --paper: #12161c; --wash: #1b212a; --rule: #333c48; --ink: #e7ebf0; --soft: #a0abb9;
    --good: #62c992; --drift: #f5a462; --bad: #ff9aab; --hatch: #51222b; --wait: #8ebaff; --wait-wash: #1a2a43;
  }
}
* { box-sizing: border-box; }
[hidden] { display: none !important; }
html { scroll-padding-top: 7rem; }
body {
  max-width: 84rem; margin: 0 auto; padding: 1.5rem 2rem 3rem; background: var(--paper); color: var(--ink);
  font: 14px/1.45 system-ui, sans-serif; font-variant-numeric: tabular-nums; print-color-adjust: exact;
}
h1 { margin: 0 0 .25rem; font-size: 1.5rem; letter-spacing: -.01em; }
h2 { margin: 2rem 0 .5rem; font-size: 1.05rem; break-after: avoid; }
h3 { margin: 1.25rem 0 .25rem; font-size: 1rem; break-after: avoid; }
h3 small { margin-left: .5rem; font-weight: 400; }
p { margin: .15rem 0; }
a { color: var(--wait); }
code { font: .92em ui-monospace, monospace; }
:focus-visible { outline: 2px solid var(--wait); outline-offset: 1px; }
header p, .key, label, output, .about, .notes, .none { color: var(--soft); }
header p, dt, dd, h3, .details { overflow-wrap: anywhere; }

.tiles, .key ul { display: flex; flex-wrap: wrap; margin: 0; padding: 0; list-style: none; }
.tiles { gap: .5rem; margin: 1rem 0; }
.tiles li {
  display: flex; flex: 1 1 0; align-items: center; gap: .5rem; padding: .5rem .8rem;
  border: 1px solid var(--rule); border-radius: 6px; white-space: nowrap;
}
.tiles b { font-size: 1.45rem; }
.key { display: flex; flex-wrap: wrap; justify-content: space-between; gap: .25rem 2rem; margin: .75rem 0 .5rem; font-size: 12px; }
.key ul { gap: .25rem 1rem; }

.sign { display: inline-block; width: 1.45em; border-radius: 3px; line-height: 1.45; text-align: center; font-weight: 700; }
.InSync { color: var(--good); }
.Drifted { background: var(--drift); color: var(--paper); font-weight: 700; }
.Waived { color: var(--drift); outline: 1px dashed var(--drift); outline-offset: -2px; font-weight: 700; }
.Refused { background: var(--bad); color: var(--paper); }
.Unknown { background: repeating-linear-gradient(135deg, var(--hatch) 0 4px, var(--paper) 4px 7px); color: var(--bad); font-weight: 700; }
.sign.Unknown { box-shadow: inset 0 0 0 1px var(--bad); }
.PendingRestart { background: var(--wait-wash); color: var(--wait); box-shadow: inset 0 0 0 1px var(--wait); font-weight: 700; }
.Skipped, .Absent, .Unlisted { background: var(--wash); color: var(--soft); }
.Undeclared, .none .InSync { color: var(--soft); }

#filter { display: flex; flex-wrap: wrap; align-items: end; gap: .5rem .75rem; }
#filter .words { flex: 0 1 20rem; }
#filter label { display: block; font-size: 12px; }
#filter :is(input, select, button) {
  height: 2rem; padding: 0 .6rem; border: 1px solid var(--soft); border-radius: 5px;
  background: var(--paper); color: inherit; font: inherit;
}
#filter input { width: 100%; }
::placeholder { color: var(--soft); }
#filter output { margin-left: auto; line-height: 2rem; }

table { width: 100%; border-collapse: separate; border-spacing: 0; }
th { text-align: left; }
#fleet { border: 1px solid var(--rule); }
#fleet > thead { position: sticky; top: 0; z-index: 1; background: var(--wash); }
#fleet > * > tr > * { padding: .15rem .6rem; border-bottom: 1px solid var(--rule); }
#fleet > thead th { font-size: 12px; }
#fleet > tbody > tr > th { min-width: 7rem; padding-left: 1.5rem; font-weight: 600; overflow-wrap: break-word; }
#fleet :is([scope=colgroup], .layer, .cell, .totals td:not(.notes)) { padding-inline: .3rem; text-align: center; }
#fleet :is([scope=colgroup], .first, .notes) { border-left: 1px solid var(--rule); }
#fleet .layer { width: 4rem; color: var(--soft); font-weight: 400; }
#fleet.wide .layer { width: 2.5rem; padding-inline: .1rem; font-size: 10px; }
#fleet.wide .notes { display: none; }
#fleet .totals > * { border-bottom-color: var(--soft); font-size: 12px; font-weight: 700; }
#fleet .totals :is(th, .none) { color: var(--soft); font-weight: 400; }
.node-state, .cell { white-space: nowrap; }
.notes { font-size: 12px; }
.opens:hover, .opens:has([aria-expanded=true]), .opened { background: var(--wash); }
.opens { cursor: pointer; }
.opener { position: relative; }
button.opener { padding: 0; border: 0; background: none; color: inherit; font: inherit; text-align: left; cursor: pointer; }
.opener::before { content: '▸' / ''; position: absolute; left: -.95rem; color: var(--soft); }
.opener[aria-expanded=true]::before { content: '▾' / ''; }

.opened .details { padding: .25rem .5rem .4rem .9rem; contain: inline-size; }
.details { font-size: 13px; }
.details table { margin: .25rem 0; }
.details th { color: var(--soft); font-size: 12px; font-weight: 400; }
.details :is(th, td) { padding: .2rem .9rem .2rem 0; border-bottom: 1px solid var(--rule); vertical-align: baseline; }
.details :is(th, td:nth-child(-n + 2)) { white-space: nowrap; }
.details td:nth-child(n + 3):not([data-title=Meaning]) { overflow-wrap: break-word; }
.details [data-title=Meaning], .notice, dd { white-space: pre-line; }
.notice { margin: .4rem 0; padding-left: .6rem; border-left: 3px solid var(--soft); }
.about { font-size: 12px; }
.change { padding: 0 .35em; border: 1px solid; border-radius: 3px; color: var(--soft); font-size: 11px; }
.change.new { border-color: var(--ink); background: var(--ink); color: var(--paper); font-weight: 700; }
.change.mended { color: var(--good); }
.change.unverified { border-style: dashed; color: var(--bad); }
dl { display: grid; grid-template-columns: minmax(7rem, 1fr) 4fr; margin: 0; }
dt, dd { margin: 0; padding: .35rem .75rem .35rem 0; border-top: 1px solid var(--rule); }
dt { font-weight: 600; }

@media screen { .scripted #nodes, .opening #fleet > tbody > tr:nth-child(n + 81) { display: none; } }
@media screen and (max-width: 70rem) {
  body { padding: 1rem; }
  .frame, .details { overflow-x: auto; }
}
@media screen and (max-width: 46rem) {
  body { padding: 1rem .75rem 2rem; }
  h1 { font-size: 1.3rem; }
  .tiles li { flex-basis: 45%; gap: .4rem; padding: .4rem .6rem; line-height: 1.15; white-space: normal; }
  .tiles .sign { flex: none; }
  .key ul { display: none; }
  #filter > div { flex: 1 1 6rem; min-width: 0; }
  #filter .words { flex: 1 1 100%; }
  #filter :is(input, select, button) { height: 2.5rem; font-size: 16px; }
  #filter select { width: 100%; }
  #filter output { flex-basis: 100%; line-height: 1.45; }

  #fleet, #fleet > tbody, #fleet .opened > td { display: block; }
  #fleet > thead, #fleet .notes, #fleet .cell:not([data-title]) { display: none; }
  #fleet > tbody > tr { display: flex; flex-wrap: wrap; align-items: baseline; gap: .3rem; padding: .55rem .6rem .55rem 1.5rem; }
  #fleet > tbody > tr + tr:not(.opened) { border-top: 1px solid var(--rule); }
  #fleet > tbody > tr > :is(th, td):nth-child(n) { min-width: 0; padding: 0; border: 0; }
  #fleet > tbody > tr > th { flex: 1; overflow-wrap: anywhere; }
  #fleet > tbody > tr:has(> [data-title])::after { content: ''; flex-basis: 100%; order: 1; }
  #fleet > tbody > tr > td.cell[data-title] { order: 2; padding: 0 .4rem; border-radius: 3px; font-size: 12px; }
  #fleet .cell.Unknown { background: none; box-shadow: inset 0 0 0 1px var(--bad); }
  #fleet .cell::after { content: ' ' attr(data-title); font-weight: 400; }
  #fleet > tbody > .opened { padding-top: 0; }
  #fleet .opened > td { flex: 1; }
  .opened .details { padding: 0; }

  .cards, .cards :is(tbody, tr) { display: block; }
  .cards thead, .details .cards td:empty { display: none; }
  .cards tr { padding: .4rem 0; }
  .cards tr + tr { border-top: 1px solid var(--rule); }
  .details .cards td:not(:empty):nth-child(n) { display: block; position: relative; padding: .05rem 0 .05rem 5.5rem; border: 0; white-space: pre-line; overflow-wrap: anywhere; }
  .cards td::before { content: attr(data-title); position: absolute; left: 0; color: var(--soft); font-size: 12px; }
  dl { display: block; }
  dd { padding-top: 0; border: 0; }
}
@page { size: landscape; margin: 12mm; }
@media print {
  body { max-width: none; padding: 0; font-size: 11px; }
  #filter > :not(output), .opened, .opener::before { display: none; }
  #fleet > thead { position: static; }
  #fleet > tbody > tr > th { padding-left: .6rem; }
  #fleet .layer { width: 3rem; }
  #fleet.wide { zoom: .88; }
  #fleet.wide :is(.layer, [scope=colgroup]) { width: auto; font-size: 9px; }
  .details, .notes, .about { font-size: 10px; }
  tr, section, dd { break-inside: avoid; }
}
`;
