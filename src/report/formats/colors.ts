import type picocolors from 'picocolors';

export type Colors = ReturnType<typeof picocolors.createColors>;

export type Hue = 'red' | 'green' | 'yellow' | 'cyan' | 'magenta' | 'dim';

/** How text may look where it is going. A pipe has no width, so nothing is wrapped for it. */
export interface Style extends Colors {
  readonly width?: number;
}

/** The style of lines that will be indented by `spaces`. */
export function inset(style: Style, spaces = 2): Style {
  return style.width === undefined ? style : { ...style, width: style.width - spaces };
}
