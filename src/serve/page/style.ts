/** Added to the report's own style. A page that has lost its server has no green and no tick left in it. */
export const LIVE_STYLE = `
html { overflow-anchor: none; }
.top { display: flex; align-items: baseline; justify-content: space-between; gap: 1rem; }
.top h1 { overflow-wrap: anywhere; }
.top h1 small { margin-left: .5rem; font-size: 1rem; font-weight: 400; letter-spacing: 0; white-space: nowrap; }
header .pulse { display: none; white-space: nowrap; }
.scripted .pulse { display: block; }
.pulse::before { content: ''; display: inline-block; width: .55em; height: .55em; margin-right: .45em; border-radius: 50%; background: var(--wait); }
.off, .lost .on { display: none; }
.lost .off { display: inline; }
.old { color: var(--bad); }
.age { color: var(--soft); font-size: 12px; white-space: nowrap; }
#fleet thead .age { color: inherit; }
#fleet > tbody th > a:not(.opener) { color: inherit; text-decoration-color: var(--rule); text-underline-offset: 3px; }
#fleet > tbody th > a:hover { text-decoration-color: currentColor; }
.opener.bare { position: absolute; width: 1.5rem; height: 1.5rem; margin: -.1rem 0 0 -1.5rem; line-height: 1.5rem; }
.opener.bare::before { left: .55rem; top: 0; }
#fleet > tbody > tr > th { position: relative; }
time { white-space: nowrap; }
summary { cursor: pointer; }

.alarm, .remark { margin: .6rem 0 0; padding: .5rem .8rem; border: 1px solid var(--rule); border-radius: 6px; overflow-wrap: anywhere; }
header .alarm { border-color: var(--bad); border-left-width: 5px; color: var(--ink); }
:is(.alarm, .remark) ul { margin: .25rem 0 0; padding: 0; list-style: none; font: 12px/1.6 ui-monospace, monospace; }
.remark { color: var(--soft); }
#lost:not(:empty) { position: fixed; inset: auto 0 0; z-index: 2; padding: .8rem 2rem; background: var(--bad); color: var(--paper); font-weight: 700; text-align: center; }
.lost { scroll-padding-bottom: 5rem; }
.lost body { --good: var(--soft); --drift: var(--soft); --wait: var(--soft); --wait-wash: var(--wash); padding-bottom: 6rem; }
.lost .pulse { color: var(--bad); font-weight: 700; }
.lost .pulse::before { background: none; box-shadow: inset 0 0 0 1px; }
.lost .InSync { position: relative; -webkit-text-fill-color: transparent; }
.lost .InSync::before { content: '?' / ''; position: absolute; inset: 0; display: grid; place-items: center; -webkit-text-fill-color: currentColor; }
.lost :is(.node-state, h1 small, .tiles li):has(.InSync) { text-decoration: line-through; }

#overview { display: grid; grid-template-columns: minmax(0, 2fr) minmax(0, 3fr); align-items: start; gap: .5rem; margin: 1rem 0; }
#overview .tiles { min-height: 9.75rem; margin: 0; }
#overview .tiles li { flex-basis: 45%; line-height: 1.15; white-space: normal; }
#overview .sign { flex: none; }
#trend { position: relative; min-height: 9.75rem; padding: .5rem .8rem; border: 1px solid var(--rule); border-radius: 6px; font-size: 12px; }
#trend h2 { margin: 0; font-size: 14px; }
.caption, .caption ul, .axis { display: flex; flex-wrap: wrap; justify-content: space-between; align-items: baseline; gap: 0 1rem; }
.caption ul { margin: 0; padding: 0; list-style: none; }
.caption ul, .axis, .plot, #periods summary { color: var(--soft); }
.swatch { display: inline-block; width: .85em; height: .85em; vertical-align: -.05em; }
.swatch.Unknown { box-shadow: inset 0 0 0 1px var(--bad); }
.plot { position: relative; margin-top: .4rem; padding-left: 2rem; }
.plot span { position: absolute; top: -.7em; left: 0; width: 1.7rem; text-align: right; }
.plot svg { display: block; width: 100%; height: 4.6rem; border-block: 1px dotted var(--rule); overflow: visible; }
.plot :is(rect, path) { vector-effect: non-scaling-stroke; }
.bar-watched { fill: var(--rule); }
.bar-Drifted { fill: var(--drift); }
.bar-Waived { fill: var(--paper); stroke: var(--drift); stroke-dasharray: 3 2; }
.bar-PendingRestart { fill: var(--wait-wash); stroke: var(--wait); }
.bar-Unknown { fill: url(#hatch); stroke: var(--bad); }
#hatch path { stroke: var(--bad); opacity: .55; }
.axis { margin: .1rem 0 0 2rem; }
#periods caption { color: var(--soft); text-align: left; }
#periods :is(th, td) { padding: .15rem .5rem .15rem 0; border-top: 1px solid var(--rule); font-weight: 400; }
#periods thead th { font-weight: 600; }

main > section > h2 { margin-top: 1.75rem; padding-bottom: .25rem; border-bottom: 1px solid var(--soft); }
#changes :is(th, td):nth-child(-n + 2) { width: 11rem; }
.processes { margin: 0; padding: 0; columns: 16rem; column-gap: .5rem; list-style: none; }
.processes li { margin-bottom: .5rem; padding: .5rem .8rem; border: 1px solid var(--rule); border-radius: 6px; break-inside: avoid; }
.processes :is(h3, dl > div) { display: flex; align-items: baseline; justify-content: space-between; gap: .5rem; }
.processes h3 { margin: 0; font-size: 13px; }
.processes small { color: var(--soft); font-size: 12px; white-space: nowrap; }
.processes .halted { color: var(--ink); font-weight: 700; }
.processes dl { display: block; margin-top: .25rem; }
.processes :is(dt, dd) { padding: 0; border: 0; font-weight: 400; }
.processes dt { color: var(--soft); }
.processes dd { white-space: nowrap; }
pre { margin: .25rem 0; padding: .5rem .8rem; border-radius: 6px; background: var(--wash); font: 12px/1.5 ui-monospace, monospace; white-space: pre-wrap; }
.paired { border-bottom: 1px solid var(--rule); }
.paired summary { padding: .4rem 0; }
.paired table { max-width: 56rem; margin-bottom: .75rem; table-layout: fixed; }
.details .paired :is(th, td):nth-child(n) { padding-left: .4rem; white-space: normal; overflow-wrap: anywhere; }
.paired thead th:first-child { width: 36%; }
.paired .row > * { background: var(--wash); }
.details .paired tbody th { color: inherit; font: 12px ui-monospace, monospace; }
.details .paired .row th, .paired .differs td { font-weight: 700; }
.paired .differs th { box-shadow: inset 3px 0 var(--drift); }

@media screen and (max-width: 60rem) {
  #overview { grid-template-columns: minmax(0, 1fr); }
  #overview .tiles { min-height: 0; }
}
@media screen and (max-width: 46rem) {
  #fleet > tbody > tr > td.age:nth-child(n) { min-width: 3.9rem; text-align: right; }
  #changes td:nth-child(n) { width: auto; }
  .paired thead th:first-child { width: 42%; }
  .paired thead th:last-child { width: 16%; }
  .paired :is(code, td) { font-size: 11px; }
  .details .paired :is(th, td):nth-child(n) { padding-right: 0; }
}
`;
