/** What is served at each path. No request causes a call to a node. */
import type { IncomingMessage, RequestListener } from 'node:http';
import { promisify } from 'node:util';
import { gzip } from 'node:zlib';
import { messageOf } from '../io/errors.js';
import type { Log } from '../io/log.js';
import { policyOf } from '../report/drift/html/document.js';
import { driftJson } from '../report/drift/list.js';
import { surveyOf } from '../report/drift/survey.js';
import type { Clock } from '../runtime/clock.js';
import { SECOND } from '../text/duration.js';
import type { FleetMetrics } from './metrics.js';
import { fleetPage } from './page/fleet.js';
import { ASSETS, type Site } from './page/frame.js';
import { missingNodePage, nodePage } from './page/node.js';

const HTML = 'text/html; charset=utf-8';
const TEXT = 'text/plain; charset=utf-8';
const POLICY = `${policyOf(ASSETS)}; frame-ancestors 'none'`;
/** An answer about the whole fleet is given again for ten times as long as it took to make, but no longer than this. */
const LONGEST_REUSE_MS = 2 * SECOND;
const QUICK_MS = 20;

const zipped = promisify(gzip);

interface Answer {
  readonly code: number;
  readonly type: string;
  readonly body: Buffer;
  zipped?: Promise<Buffer>;
}

type Route = () => Answer | Promise<Answer>;

function answer(type: string, text: string, code = 200): Answer {
  return { code, type, body: Buffer.from(text) };
}

export function routes(site: Site & { readonly metrics: FleetMetrics; readonly log: Log }): RequestListener {
  const fixed = new Map<string, Route>([
    ['/', reused(site.clock, () => answer(HTML, fleetPage(site)))],
    ['/report.json', reused(site.clock, () => report(site))],
    ['/metrics', reused(site.clock, () => scrape(site.metrics))],
  ]);
  const answerTo = async ({ url = '' }: IncomingMessage): Promise<Answer> => {
    const [path = ''] = url.split('?');
    try {
      return await (fixed.get(path)?.() ?? node(site, path));
    } catch (error) {
      site.log.error('Cannot answer a request.', { path, error: messageOf(error) });
      return answer(TEXT, "That failed; the server's log says why.\n", 500);
    }
  };
  return (request, response) => {
    const send = async (made: Answer): Promise<void> => {
      const zip = /\bgzip\b(?!;\s*q=0(\.0*)?\s*(,|$))/.test(request.headers['accept-encoding'] ?? '');
      const body = zip ? await (made.zipped ??= zipped(made.body, { level: 3 })) : made.body;
      const headers = { 'content-type': made.type, 'content-length': body.length, vary: 'accept-encoding' };
      if (zip) response.setHeader('content-encoding', 'gzip');
      response.writeHead(made.code, { ...headers, 'content-security-policy': POLICY }).end(body);
    };
    answerTo(request)
      .then(send)
      .catch(() => response.destroy());
  };
}

/** So that many readers of a large fleet cannot starve the audit. */
function reused(clock: Clock, route: Route): Route {
  let last: { answer: Answer; until: number } | undefined;
  return async () => {
    const started = clock.elapsed();
    if (last && started < last.until) return last.answer;
    const made = await route();
    const tookMs = clock.elapsed() - started;
    const until = clock.elapsed() + Math.min(10 * tookMs, LONGEST_REUSE_MS);
    last = tookMs > QUICK_MS ? { answer: made, until } : undefined;
    return made;
  };
}

/** One metric at a time, since the samples of all at once would be the peak of the process's memory. */
async function scrape({ registry }: FleetMetrics): Promise<Answer> {
  const parts: Buffer[] = [];
  for (const { name } of registry.getMetricsAsArray())
    parts.push(Buffer.from(`${await registry.getSingleMetricAsString(name)}\n`));
  return { code: 200, type: registry.contentType, body: Buffer.concat(parts) };
}

/** An empty list would pass for a clean fleet. */
function report({ state }: Site): Answer {
  const items = state.reports();
  if (items.length === 0) return answer(TEXT, 'No node is known, so there is no report.\n', 503);
  return answer('application/json', [...driftJson(surveyOf(items))].join(''));
}

function node(site: Site, path: string): Answer {
  const [, namespace, name] = /^\/nodes\/([-.a-z0-9]+)\/([-.a-z0-9]+)$/.exec(path) ?? [];
  if (namespace === undefined || name === undefined)
    return answer(TEXT, 'There is nothing here. Try /, /report.json or /metrics.\n', 404);
  const now = site.state.node({ namespace, name });
  return now
    ? answer(HTML, nodePage(site, now))
    : answer(HTML, missingNodePage(site, { namespace, name }), 404);
}
