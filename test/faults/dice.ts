import { seededRandom } from '../../src/simulator/random.js';

export function diceFor(seed: number) {
  const random = seededRandom(seed);
  const between = (low: number, high: number) => low + Math.floor(random() * (high - low + 1));
  return {
    between,
    chance: (probability: number) => random() < probability,
    one: <T>(choices: readonly T[]) => choices[between(0, choices.length - 1)],
    some: <T>(choices: readonly T[], probability: number) => choices.filter(() => random() < probability),
  };
}

export type Dice = ReturnType<typeof diceFor>;
