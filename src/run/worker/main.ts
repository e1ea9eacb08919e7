import { parentPort, workerData, type MessagePort } from 'node:worker_threads';
import { GroupTable } from '../group-table.js';
import { Workshop } from './workshop.js';
import type { Operations, Reply, Request } from './protocol.js';

const port = parentPort as MessagePort;
const workshop = new Workshop(new GroupTable(workerData as SharedArrayBuffer));
let turn = Promise.resolve();

port.on('message', (request: Request) => {
  if (request === 'abort') workshop.abort();
  else turn = turn.then(() => serve(request));
});

async function serve({ operation, argument, wantsReply }: Exclude<Request, 'abort'>): Promise<void> {
  let reply: Reply;
  try {
    // The client's `call` ties each operation to the type of its argument.
    reply = {
      value: await (workshop as Record<keyof Operations, (argument: never) => unknown>)[operation](argument as never),
    };
  } catch (bug) {
    reply = { bug };
  }
  if (wantsReply) port.postMessage(reply);
}
