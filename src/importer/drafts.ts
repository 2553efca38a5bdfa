import type { Mode, Scope } from '../model/config.js';
import type { Named } from '../model/node.js';
import type { Selector } from '../model/selector.js';
import type { Draft } from './documents.js';
import { needsOptIn, type Declaration, type Remark } from './facts.js';

export interface Naming {
  /** The name of the shared config, and the start of every other. */
  readonly name: string;
  readonly mode: Mode;
  /** The configs that the new ones will stand beside, whose names they keep clear of. */
  readonly beside?: readonly Named[];
}

/** What the same nodes have. It takes one config for each scope. */
export interface Group {
  readonly namespace: string;
  readonly selector: Selector;
  readonly priority: number;
  readonly tag: string;
  readonly purpose: string;
  readonly declarations: readonly Declaration[];
  /** About what was left out of it, or put in, in arranging it. */
  readonly remarks?: readonly Remark[];
}

const SCOPES: readonly (readonly [Scope, string])[] = [
  ['both', ''],
  ['active', ' Active layer only: these values are lost at a restart.'],
  ['stored', ' Stored layer only: these values are what the next start reads.'],
];

const AUDITED = ' Audited and never written, because this setting shuts out RPC.';

export function draftsOf(groups: readonly Group[], naming: Naming): Draft[] {
  const taken = new Set(naming.beside?.map(({ namespace, name }) => `${namespace} ${name}`));
  const unique = (namespace: string, parts: string[]): string => {
    const tail =
      parts
        .join('-')
        .toLowerCase()
        .match(/[a-z0-9]+/g) ?? [];
    const stem = [naming.name, ...tail].join('-');
    let name = stem;
    for (let n = 2; taken.has(`${namespace} ${name}`); n++) name = `${stem}-${n}`;
    taken.add(`${namespace} ${name}`);
    return name;
  };

  return groups.flatMap(({ tag, purpose, ...group }) =>
    SCOPES.flatMap(([scope, meaning]) =>
      [false, true].flatMap((audited): Draft[] => {
        const declarations = group.declarations.filter(
          (one) => one.scope === scope && needsOptIn(one) === audited,
        );
        if (declarations.length === 0) return [];
        return [
          {
            ...group,
            name: unique(group.namespace, [tag, scope === 'both' ? '' : scope, audited ? 'audit' : '']),
            purpose: purpose + meaning + (audited ? AUDITED : ''),
            scope,
            mode: audited ? 'audit' : naming.mode,
            declarations,
          },
        ];
      }),
    ),
  );
}
