import type { TransformJob, TransformRun } from './protocol.js';

export interface Task {
  job: TransformJob;
  queue: Queue;
  signal?: AbortSignal;
  resolve(run: TransformRun): void;
  reject(error: unknown): void;
}

/** One owner's tasks. They are on one thread at a time. */
interface Queue {
  name: string;
  waiting: Task[];
  thread?: PoolThread;
}

export interface PoolThread {
  /** Those that it has been given and has not answered, in order. */
  readonly tasks: readonly Task[];
  /** A run has taken long. It returns the tasks behind that one. */
  readonly isSlow: boolean;
  start(task: Task): void;
}

export interface ThreadEvents {
  onFinished(task: Task, run: TransformRun, wasSlow: boolean): void;
  onFailed(task: Task, error: unknown): void;
  onReturned(tasks: Task[]): void;
  onSlow(): void;
  onEnded(thread: PoolThread, unfinished: Task[]): void;
}

interface PoolLimits {
  /** Threads that slow code does not hold. */
  quickThreads: number;
  /** Threads that code which is known to be slow may hold. */
  slowThreads: number;
  threads: number;
}

/** Enough that a thread is not left idle while the main one is busy. */
const TASKS_PER_TURN = 16;
const MAX_REMEMBERED_SLOW = 10_000;

/**
 * Shares threads among the owners of code, in turns. A thread only ever has one owner's tasks, so slow code holds up
 * its own alone, and a thread that it holds is made up for by a new one.
 */
export class ThreadPool implements ThreadEvents {
  /** In the order of their turns. */
  private readonly queues = new Map<string, Queue>();
  /** Each with the owner that it served last, whose sandbox it may still have. */
  private readonly threads = new Map<PoolThread, string>();
  /** The owners whose last run was slow. */
  private readonly slow = new Set<string>();

  constructor(
    private readonly limits: PoolLimits,
    private readonly createThread: (events: ThreadEvents) => PoolThread,
  ) {}

  /** Rejects if no thread could run it, or if `signal` aborted while it waited. */
  run(owner: string, job: TransformJob, signal?: AbortSignal): Promise<TransformRun> {
    const queue = this.queues.get(owner) ?? { name: owner, waiting: [] };
    this.queues.set(owner, queue);
    return new Promise((resolve, reject) => {
      queue.waiting.push({ job, queue, signal, resolve, reject });
      this.assign();
    });
  }

  onFinished(task: Task, run: TransformRun, wasSlow: boolean): void {
    this.slow.delete(task.queue.name);
    if (wasSlow) this.slow.add(task.queue.name);
    if (this.slow.size > MAX_REMEMBERED_SLOW) this.slow.delete(this.slow.values().next().value!);
    task.resolve(run);
    this.assign();
  }

  onFailed(task: Task, error: unknown): void {
    task.reject(error);
  }

  onReturned(tasks: Task[]): void {
    for (const task of tasks.toReversed()) task.queue.waiting.unshift(task);
    this.assign();
  }

  onSlow(): void {
    this.assign();
  }

  onEnded(thread: PoolThread, unfinished: Task[]): void {
    const owner = this.threads.get(thread)!;
    if (thread.isSlow) this.slow.add(owner);
    this.threads.delete(thread);
    this.onReturned(unfinished);
  }

  private assign(): void {
    // An owner whose turn is over goes to the back.
    for (const [thread, owner] of this.threads) {
      const queue = this.queues.get(owner);
      if (queue?.thread !== thread || thread.tasks.length > 0) continue;
      queue.thread = undefined;
      this.queues.delete(owner);
      if (queue.waiting.length > 0) this.queues.set(owner, queue);
    }

    let isAnyoneWaiting = false;
    const served: Queue[] = [];
    for (const queue of this.queues.values()) {
      if (queue.thread?.tasks.length) {
        served.push(queue);
        continue;
      }
      const isSlow = this.slow.has(queue.name);
      if (queue.waiting.length === 0) this.queues.delete(queue.name);
      else if (isSlow && this.busy((owner) => this.slow.has(owner)) >= this.limits.slowThreads) continue;
      else if (isAnyoneWaiting || !this.startTurn(queue, isSlow)) isAnyoneWaiting = true;
    }
    // With nobody waiting, a turn need not end.
    for (const queue of isAnyoneWaiting ? [] : served)
      if (!queue.thread!.isSlow && !this.slow.has(queue.name)) this.feed(queue, TASKS_PER_TURN);
  }

  private startTurn(queue: Queue, isSlow: boolean): boolean {
    try {
      queue.thread = this.threadFor(queue.name);
    } catch (error) {
      for (const task of queue.waiting.splice(0)) task.reject(error);
      return true;
    }
    if (!queue.thread) return false;
    this.threads.set(queue.thread, queue.name);
    this.feed(queue, isSlow ? 1 : TASKS_PER_TURN);
    return true;
  }

  private threadFor(name: string): PoolThread | undefined {
    const idle = [...this.threads].filter(([thread]) => thread.tasks.length === 0);
    const [thread] = idle.find(([, owner]) => owner === name) ?? idle[0] ?? [];
    if (thread) return thread;

    const quick = this.busy((owner, { isSlow }) => !isSlow && !this.slow.has(owner));
    const mayGrow = quick < this.limits.quickThreads && this.threads.size < this.limits.threads;
    return mayGrow ? this.createThread(this) : undefined;
  }

  private feed({ thread, waiting }: Queue, most: number): void {
    while (thread!.tasks.length < most && waiting.length > 0) {
      const task = waiting.shift()!;
      if (task.signal?.aborted) task.reject(task.signal.reason);
      else thread!.start(task);
    }
  }

  private busy(counts: (owner: string, thread: PoolThread) => boolean): number {
    return [...this.threads].filter(([thread, owner]) => thread.tasks.length > 0 && counts(owner, thread))
      .length;
  }
}
