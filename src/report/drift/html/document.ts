/** The frame of a page, which carries its own style and script. */
import { createHash } from 'node:crypto';
import { Markup, markup, type Content } from '../../formats/markup.js';

export interface Assets {
  readonly style: string;
  readonly script: string;
  /** What the page may do beyond that, as directives of its Content-Security-Policy. */
  readonly allows?: readonly string[];
  readonly head?: Markup;
}

/** Only our own style and script may run, whatever else might find its way into the page. */
export function policyOf({ style, script, allows = [] }: Assets): string {
  const hash = (source: string): string => `'sha256-${createHash('sha256').update(source).digest('base64')}'`;
  const own = [`style-src ${hash(style)}`, `script-src ${hash(script)}`];
  return ["default-src 'none'", "base-uri 'none'", "form-action 'none'", ...own, ...allows].join('; ');
}

export function documentHtml(assets: Assets, title: string, body: Content): string {
  return markup`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policyOf(assets)}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title}</title>${assets.head}
<style>${new Markup(assets.style)}</style>
<script>${new Markup(assets.script)}</script>
</head>
<body>
${body}
</body>
</html>
`.text;
}
