import type { Worker } from 'node:worker_threads';
import { messageOf } from '../common/errors.js';
import { GRACE_MS } from '../system/groups.js';
import { GroupTable, killOnExit } from './group-table.js';
import type { Argument, Operations, Reply, Request, Result } from './worker/protocol.js';
import type { StartedThread } from './worker/start.js';

const ABORT_MARGIN_MS = 1000;

/** The thread ended in the middle of a job. */
export class WorkerDied extends Error {}

/** One long-lived worker thread, as the main thread sees it. */
export class WorkerClient {
  alive = true;
  private readonly thread: Promise<Worker>;
  private readonly groups: GroupTable;
  private readonly release: () => void;
  private readonly waiting: { resolve(value: unknown): void; reject(error: unknown): void }[] = [];

  constructor({ thread: starting, memory }: StartedThread) {
    this.groups = new GroupTable(memory);
    this.release = killOnExit(this.groups);
    this.thread = starting.then((thread) =>
      thread
        .on('message', (reply: Reply) => this.receive(reply))
        .on('error', (error) => this.die(messageOf(error)))
        .on('exit', (code) => this.die(`it exited with code ${code}`)),
    );
  }

  /** Rejects with `WorkerDied`, or with a bug. */
  call<K extends keyof Operations>(operation: K, argument: Argument<K>): Promise<Result<K>> {
    return new Promise((resolve, reject) => {
      if (!this.alive) return reject(new WorkerDied('the worker thread had ended'));
      this.waiting.push({ resolve: resolve, reject });
      this.post({ operation, argument, wantsReply: true });
    });
  }

  /** For what needs no answer. It is done before whatever is asked next. */
  tell<K extends 'configure' | 'warmSphinx' | 'remove'>(operation: K, argument: Argument<K>): void {
    this.post({ operation, argument, wantsReply: false });
  }

  /** A thread that is deep in a check, such as a runaway regex, reads no message, so in the end it is terminated. */
  abort(): void {
    this.post('abort');
    const [busy] = this.waiting;
    const giveUp = (): void => {
      if (busy && this.waiting.includes(busy)) void this.thread.then((thread) => thread.terminate());
    };
    setTimeout(giveUp, GRACE_MS + ABORT_MARGIN_MS).unref();
  }

  async close(): Promise<void> {
    await this.call('close', undefined).catch(() => undefined);
    await (await this.thread).terminate();
  }

  private post(request: Request): void {
    void this.thread.then((thread) => thread.postMessage(request));
  }

  private receive(reply: Reply): void {
    const caller = this.waiting.shift();
    if ('bug' in reply) caller?.reject(reply.bug);
    else caller?.resolve(reply.value);
  }

  private die(why: string): void {
    this.alive = false;
    this.groups.killAll();
    this.release();
    for (const caller of this.waiting.splice(0)) caller.reject(new WorkerDied(`the worker thread died: ${why}`));
  }
}
