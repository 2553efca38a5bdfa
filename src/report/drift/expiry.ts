/** A report can outlive the waivers in it. */
import { STATES, stateOf, type DriftReport, type Finding, type State } from '../../model/report.js';
import { LAYERS } from '../../model/table.js';
import { isInForce } from '../../model/waiver.js';

/** The report with what was waived until `now` as drift again. It is `item` itself if no waiver has expired. */
export function withoutExpired(item: DriftReport, now: Date): DriftReport {
  const { report } = item;
  if (report.findings.every(({ waiver }) => !waiver || isInForce(waiver, now))) return item;
  const findings = report.findings.map((finding): Finding => {
    const { waiver, ...rest } = finding;
    if (!waiver || isInForce(waiver, now)) return finding;
    return { ...rest, message: `${rest.message}; the waiver ${waiver.name} expired at ${waiver.expires}` };
  });
  const layers = { ...report.layers };
  for (const layer of LAYERS) {
    const claim = layers[layer];
    if (claim) layers[layer] = worse(claim, stateOf(findings.filter((each) => each.layer === layer)));
  }
  return { ...item, report: { ...report, findings, layers, state: worse(report.state, stateOf(findings)) } };
}

function worse(a: State, b: State): State {
  return STATES.indexOf(a) < STATES.indexOf(b) ? a : b;
}
