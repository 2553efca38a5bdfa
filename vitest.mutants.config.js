/**
 * The tests that Stryker runs. It starts a worker for each mutant, so their imports are most of the cost, and only
 * light tests are taken: those that use nothing of test/support but the fake node.
 */
import { readFileSync, readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { defineConfig } from 'vitest/config';
import { BaseSequencer } from 'vitest/node';

const light = ['test/reconcile', 'test/history']
  .flatMap((folder) => readdirSync(folder, { recursive: true }).map((name) => join(folder, name)))
  .filter((file) => file.endsWith('.test.ts') && !/support\/(?!fake-node)/.test(readFileSync(file, 'utf8')));

/** A run ends at its first failure, so the test that mirrors the mutated file goes first, then its neighbours. */
class MirrorFirst extends BaseSequencer {
  async sort(files) {
    const [mutated = ''] = this.ctx.config.related ?? [];
    const mirror = mutated.replace(/^(.*)\/src\/(.*)\.ts$/, '$1/test/$2.test.ts');
    const rank = ({ moduleId }) => (moduleId === mirror ? 0 : dirname(moduleId) === dirname(mirror) ? 1 : 2);
    return files.toSorted((a, b) => rank(a) - rank(b));
  }
}

export default defineConfig({
  test: {
    include: light,
    sequence: { sequencer: MirrorFirst },
    isolate: false,
    // Stryker reads the results itself. To print each failure would only cost time.
    reporters: [{}],
    testTimeout: 60_000,
    hookTimeout: 60_000,
  },
});
