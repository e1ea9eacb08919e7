import { getSystemErrorMap } from 'node:util';
import { errorCode, messageOf, StepError } from '../../common/errors.js';

/** Runs `action`, and turns a refusal by the system into a `StepError` such as "cannot write `a`: permission denied". */
export function explainFailure<T>(what: () => string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    const code = errorCode(error);
    if (code === undefined) throw error;
    const reason = [...getSystemErrorMap().values()].find(([name]) => name === code)?.[1] ?? messageOf(error);
    throw new StepError(`cannot ${what()}: ${reason}`);
  }
}
