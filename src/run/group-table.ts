import { killGroup } from '../system/groups.js';
import type { GroupWatcher } from '../system/process-types.js';
import { groupMemory } from './worker/start.js';

/** The live process groups of one thread, in shared memory, so that they can be ended when that thread cannot. */
export class GroupTable implements GroupWatcher {
  private readonly slots: Int32Array;

  constructor(memory = groupMemory()) {
    this.slots = new Int32Array(memory);
  }

  started(group: number): void {
    if (!this.slots.includes(group)) this.replace(0, group);
  }

  ended(group: number): void {
    this.replace(group, 0);
  }

  killAll(): void {
    for (const group of this.slots) if (group !== 0) killGroup(group);
    this.slots.fill(0);
  }

  private replace(old: number, group: number): void {
    const slot = this.slots.indexOf(old);
    if (slot >= 0) Atomics.store(this.slots, slot, group);
  }
}

const guarded = new Set<GroupTable>();

function killGuarded(): void {
  for (const table of guarded) table.killAll();
}

/** Has the table's groups killed if the process exits first, as on a second Ctrl-C. Returns how to call that off. */
export function killOnExit(table: GroupTable): () => void {
  if (guarded.size === 0) process.on('exit', killGuarded);
  guarded.add(table);
  return () => {
    guarded.delete(table);
    if (guarded.size === 0) process.off('exit', killGuarded);
  };
}
