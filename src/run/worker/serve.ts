import { parentPort, workerData, type MessagePort } from 'node:worker_threads';
import { warmLauncher } from '../../system/launcher.js';
import { GroupTable } from '../group-table.js';
import type { Operations, Reply, Request } from './protocol.js';
import { Workshop } from './workshop.js';

/** Answers the main thread's requests. `afterWork` is called at the end, if this worker ran a case. */
export function serve(afterWork: () => void): void {
  const port = parentPort as MessagePort;
  const workshop = new Workshop(new GroupTable(workerData as SharedArrayBuffer));
  // The client's `call` ties each operation to the type of its argument.
  const operations: Record<keyof Operations, (argument: never) => unknown> = workshop;
  let hasWorked = false;

  async function answer({ operation, argument, wantsReply }: Exclude<Request, 'abort'>): Promise<void> {
    let reply: Reply;
    try {
      reply = { value: await operations[operation](argument as never) };
    } catch (bug) {
      reply = { bug };
    }
    hasWorked ||= operation === 'run';
    if (operation === 'close' && hasWorked) afterWork();
    if (wantsReply) port.postMessage(reply);
    else if ('bug' in reply) throw reply.bug;
  }

  warmLauncher();
  let turn = Promise.resolve();
  port.on('message', (request: Request) => {
    if (request === 'abort') workshop.abort();
    else turn = turn.then(() => answer(request));
  });
}
