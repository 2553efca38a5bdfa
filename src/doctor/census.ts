/** Collects each node's identity while it is examined, and compares them once all have been. */
import type { UtilityDrivers } from '../drivers/utilities/index.js';
import { messageOf } from '../io/errors.js';
import { displayName } from '../model/node.js';
import { askIdentity } from './identity.js';
import { checkSharing, MACHINE, type Identified } from './sharing.js';
import { Checklist, type Diagnosis, type NodeCheck } from './steps.js';

const UNKNOWN = 'so what it shares, and whether it has a second AcmsNode, is not known';

export class Census {
  readonly #identified = new Map<string, Identified>();

  /** Passed to the doctor as a callback. It never logs in where the doctor could not. */
  readonly ask = async (
    { node, steps, signal }: NodeCheck,
    utilities: Pick<UtilityDrivers, 'evaluate'>,
  ): Promise<void> => {
    const list = new Checklist(steps, 'node', false);
    if (node.spec.suspend) {
      list.skip(MACHINE, 'the node is suspended, so it is compared with no other');
      return;
    }
    if (!steps.some(({ name, status }) => name === 'SSH login' && status === 'ok')) {
      if (node.spec.cluster) list.fail(MACHINE, 'spec.cluster cannot be checked without an SSH login');
      else list.skip(MACHINE, 'needs an SSH login');
      return;
    }
    try {
      const identity = await askIdentity((expression) => utilities.evaluate(expression, signal));
      const managed = node.spec.ssh?.acmsmgr.node?.toUpperCase();
      if (!identity) list.fail(MACHINE, `F$GETSYI does not say which machine this is, ${UNKNOWN}`);
      else if (managed !== undefined && managed !== identity.name)
        list.fail(MACHINE, `SSH reaches ${identity.name} and ACMSMGR manages ${managed}, ${UNKNOWN}`);
      else this.#identified.set(displayName(node), { node, identity });
    } catch (error) {
      list.fail(MACHINE, `${messageOf(error)}, ${UNKNOWN}`);
    }
  };

  /** The diagnoses, with the steps that take more than one node. */
  complete(diagnoses: readonly Diagnosis[]): Diagnosis[] {
    const all = diagnoses.flatMap((diagnosis) => this.#identified.get(displayName(diagnosis)) ?? []);
    return diagnoses.map((diagnosis) => {
      const one = this.#identified.get(displayName(diagnosis));
      if (!one) return diagnosis;
      const steps = [...diagnosis.steps];
      checkSharing(one, all, new Checklist(steps, 'node'));
      return { ...diagnosis, healthy: steps.every(({ status }) => status !== 'failed'), steps };
    });
  }
}
