import { readFile } from 'node:fs/promises';
import type { OutgoingHttpHeaders } from 'node:http';
import type { RequestOptions } from 'node:https';
import { createSecureContext } from 'node:tls';
import { KubeConfig } from '@kubernetes/client-node';
import { dataOf, isData, listOf, textOf, type Data } from '../../data/parsed.js';
import { InputError, messageOf } from '../../io/errors.js';
import { decodeText } from '../../io/read-text.js';
import type { Clock } from '../../runtime/clock.js';
import type { CurrentContext } from './current-context.js';
import { ExecPlugin, type Issued } from './exec-plugin.js';

/** Tokens and certificates rotate on disk, so they are read again this often. */
const REREAD_MS = 60_000;
/** With one of these, client-go runs no plugin. */
const OWN_IDENTITY = [
  'token',
  'tokenFile',
  'token-file',
  'username',
  'client-certificate',
  'client-certificate-data',
];

export type Admission = Omit<RequestOptions, 'headers'> & { headers: OutgoingHttpHeaders };

/** What lets a request in. Requests that need it renewed all wait for one renewal. */
export class Credentials {
  private readonly library = new KubeConfig();
  private readonly plugin: ExecPlugin | undefined;
  private readonly tokenFile: string | undefined;
  private readonly impersonation: OutgoingHttpHeaders;
  private readonly closing = new AbortController();
  private fromFiles: Admission | undefined;
  private issued: Issued | undefined;
  private known: { admission: Admission; until: number } | undefined;
  private renewal: Promise<Admission> | undefined;

  constructor(
    { cluster, user }: CurrentContext,
    env: NodeJS.ProcessEnv,
    private readonly clock: Clock,
  ) {
    const { exec, tokenFile, 'token-file': olderName, ...rest } = user;
    const plugged = isData(exec) && !OWN_IDENTITY.some((field) => user[field]);
    this.plugin = plugged ? new ExecPlugin(exec, cluster, env, clock) : undefined;
    this.tokenFile = textOf(tokenFile ?? olderName) || undefined;
    this.impersonation = impersonationOf(user);
    const name = 'current';
    this.library.loadFromString(
      JSON.stringify({
        clusters: [{ name, cluster }],
        users: [{ name, user: { ...rest, as: undefined, token: textOf(user.token)?.trim() } }],
        contexts: [{ name, context: { cluster: name, user: name } }],
        'current-context': name,
      }),
    );
  }

  async current(): Promise<Admission> {
    if (this.known && this.clock.elapsed() < this.known.until && !this.expired) return this.known.admission;
    return (this.renewal ??= this.renew().finally(() => (this.renewal = undefined)));
  }

  /** After a 401. Resolves to whether there is now something else to try. */
  async replace(refused: RequestOptions): Promise<boolean> {
    if (this.known && sameIdentity(this.known.admission, refused) && !this.renewal)
      this.known = this.issued = undefined;
    return !sameIdentity(await this.current(), refused);
  }

  /** Ends a plugin that is still running. */
  close(): void {
    this.closing.abort(new Error('shutting down'));
  }

  private get expired(): boolean {
    return this.issued !== undefined && this.issued.expires <= this.clock.now().getTime();
  }

  private async renew(): Promise<Admission> {
    this.known = undefined;
    if (!this.issued || this.expired) this.issued = await this.plugin?.run(this.closing.signal);
    const files = (this.fromFiles = await this.readFiles().catch((error: unknown) => {
      // Files that are being replaced may be missing, empty or at odds for a moment.
      if (this.fromFiles) return this.fromFiles;
      throw error;
    }));
    const headers = { ...files.headers, ...bearer(this.issued?.token), ...this.impersonation };
    const admission = { ...files, ...this.issued?.certificate, headers };
    this.known = { admission, until: this.clock.elapsed() + REREAD_MS };
    return admission;
  }

  /** The library gives the certificates, the proxy's agent, a fixed token or password, and an auth-provider's token. */
  private async readFiles(): Promise<Admission> {
    // A proxy's agent presents only the certificate that it was made with.
    const options: Admission = { headers: {}, ...this.issued?.certificate };
    await this.library.applyToHTTPSOptions(options);
    try {
      createSecureContext({ cert: options.cert, key: options.key });
    } catch (error) {
      throw new Error(`cannot use the client certificate and key: ${messageOf(error)}`, { cause: error });
    }
    if (this.tokenFile === undefined) return options;
    const token = decodeText(await readFile(this.tokenFile), this.tokenFile).trim();
    if (token === '') throw new Error(`the token file ${this.tokenFile} is empty`);
    return { ...options, headers: { ...options.headers, ...bearer(token) } };
  }
}

function bearer(token: string | undefined): OutgoingHttpHeaders {
  return token === undefined ? {} : { Authorization: `Bearer ${token}` };
}

function sameIdentity(a: RequestOptions, b: RequestOptions): boolean {
  const identity = ({ headers, cert }: RequestOptions): string => JSON.stringify([headers, cert]);
  return identity(a) === identity(b);
}

function impersonationOf(user: Data): OutgoingHttpHeaders {
  const texts = (value: unknown): string[] => [value, ...listOf(value)].flatMap((each) => textOf(each) || []);
  const extra = Object.entries(dataOf(user['as-user-extra'])).map(
    ([key, values]) => [`Extra-${encodeURIComponent(key)}`, values] as const,
  );
  const wanted = [
    ['User', user.as],
    ['Uid', user['as-uid']],
    ['Group', user['as-groups']],
    ...extra,
  ] as const;
  const headers = wanted
    .map(([name, value]) => [`Impersonate-${name}`, texts(value).map(asHeader)] as const)
    .filter(([, values]) => values.length > 0);
  if (headers.length > 0 && !user.as)
    throw new InputError("the kubeconfig's user has as-uid, as-groups or as-user-extra, which need as");
  return Object.fromEntries(headers);
}

/** Node sends a header as Latin-1, and the server reads UTF-8. */
function asHeader(text: string): string {
  return Buffer.from(text).toString('latin1');
}
