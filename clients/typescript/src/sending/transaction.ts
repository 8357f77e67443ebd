import { Bell } from '../bell.js';
import { Free2ShardError, hasCode, messageOf, OutcomeUnknownError } from '../errors.js';
import { checkedCount, invalid } from '../input.js';
import type { Hex } from '../rpc.js';
import type { Bid, Signed } from './nonces.js';

/** In their order. A payee waits for `confirmed`. */
export const STAGES = ['pooled', 'logged', 'executed', 'confirmed', 'final'] as const;

export type Stage = (typeof STAGES)[number];

export interface Progress {
  stage: Stage;
  /** False before it is executed, and while the stage rests on the word of one of the node's peers. */
  proved: boolean;
  /** The step of a shard's log that applied it or, once it has left a shard, that credits it. */
  step?: number;
  /** Who paid the payee of a fast transfer early. */
  underwriter?: string;
}

export interface WaitOptions {
  /** In milliseconds. It ends this wait only: the transaction is still followed, and may be applied. */
  timeout?: number;
}

/** A pooled transaction, which the client follows to its end. Iterating gives each stage once, in order. */
export interface Transaction extends AsyncIterable<Progress> {
  /** A cell's id, or a deposit's extrinsic hash. Of a payment's tries, it is the one that the node has. */
  readonly id: Hex;
  readonly nonce: number;
  /** What that try of a transfer or a withdrawal bids. */
  readonly bid: Bid | undefined;
  /** The furthest that it has come. */
  readonly progress: Progress;
  /** Resolves once it has reached a stage, which is `final` by default. */
  wait(stage?: Stage, options?: WaitOptions): Promise<Progress>;
}

const rank = (stage: Stage) => STAGES.indexOf(stage);

/** Passes a transaction's progress from the task that follows it to all who wait. */
export class Tracker implements Transaction {
  readonly #sent: { followed: Signed };
  readonly #bell = new Bell();
  #progress: Progress = { stage: 'pooled', proved: false };
  readonly #history = [this.#progress];
  #failure: Free2ShardError | undefined;

  /** Starts `follow`, which must reach `final` or throw. */
  constructor(sent: { followed: Signed }, follow: (tracker: Tracker) => Promise<void>) {
    this.#sent = sent;
    follow(this).catch((cause: unknown) => {
      this.#failure = this.#explain(cause);
      this.#bell.ring();
    });
  }

  get id(): Hex {
    return this.#sent.followed.id;
  }

  get nonce(): number {
    return this.#sent.followed.nonce;
  }

  get bid(): Bid | undefined {
    return this.#sent.followed.bid;
  }

  get progress(): Progress {
    return this.#progress;
  }

  get isOver(): boolean {
    return this.#failure !== undefined || this.#has('final');
  }

  #has(stage: Stage): boolean {
    return rank(this.#progress.stage) >= rank(stage);
  }

  /** It never goes back, and fills in the stages that passed unseen. */
  reach(progress: Progress): void {
    if (this.isOver || rank(progress.stage) < rank(this.#progress.stage)) return;
    const passed = STAGES.slice(this.#history.length, rank(progress.stage) + 1);
    this.#history.push(...passed.map((stage) => ({ ...progress, stage })));
    this.#progress = progress;
    this.#bell.ring();
  }

  /** Only a finalised block can show that it failed. Whatever else goes wrong leaves it open. */
  #explain(cause: unknown): Free2ShardError {
    if (hasCode(cause, 'Refunded', 'NonceTaken', 'Failed', 'Expired')) return cause;
    if (!this.#has('confirmed')) return new OutcomeUnknownError(this, cause);
    const message = `${messageOf(cause)}; transaction ${this.id} is confirmed, so do not send it again`;
    return new Free2ShardError('NotFinalYet', message, { cause });
  }

  async wait(stage: Stage = 'final', { timeout }: WaitOptions = {}): Promise<Progress> {
    if (!STAGES.includes(stage)) throw invalid(`the stage must be one of ${STAGES.join(', ')}`);
    const deadline =
      timeout === undefined ? Infinity : Date.now() + checkedCount('timeout', timeout);
    for (;;) {
      // The stages before `confirmed` can be undone, so a failure outranks them.
      if (this.#has(stage) && (!this.#failure || this.#has('confirmed'))) return this.#progress;
      if (this.#failure) throw this.#failure;
      if (Date.now() >= deadline)
        throw this.#explain(new Error(`it is only ${this.#progress.stage} when time is up`));
      await this.#bell.wait(deadline - Date.now());
    }
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<Progress, void> {
    for (const [place, stage] of STAGES.entries()) {
      yield (
        this.#history[place] ??
        (await this.wait(stage).then((latest) => this.#history[place] ?? latest))
      );
    }
  }
}
