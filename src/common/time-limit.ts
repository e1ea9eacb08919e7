import vm from 'node:vm';
import { LONGEST_MS } from './duration.js';
import { errorCode } from './errors.js';

let runner: { readonly script: vm.Script; readonly context: vm.Context } | undefined;

/**
 * Runs synchronous work, or gives `undefined` once `ms` have passed. It interrupts even a runaway regex, and the
 * thread lives on. Interrupted work stops dead: its `catch` and `finally` blocks do not run.
 */
export function withTimeLimit<T>(ms: number, work: () => T): { value: T } | undefined {
  if (ms <= 0) return undefined;
  const { script, context } = (runner ??= { script: new vm.Script('work()'), context: vm.createContext() });
  const timeout = Math.min(Math.ceil(ms), LONGEST_MS);
  context.work = work;
  try {
    return { value: script.runInContext(context, { timeout, displayErrors: false }) as T };
  } catch (error) {
    if (errorCode(error) === 'ERR_SCRIPT_EXECUTION_TIMEOUT') return undefined;
    throw error;
  } finally {
    context.work = undefined;
  }
}
