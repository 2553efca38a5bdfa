import type picocolors from 'picocolors';

export type Colors = ReturnType<typeof picocolors.createColors>;

export type Hue = 'red' | 'green' | 'yellow' | 'cyan' | 'magenta' | 'dim';
