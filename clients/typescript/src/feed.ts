import { Bell } from './bell.js';

/** A subscription's items, for `for await`. Leaving the loop ends the subscription, as does `close`. */
export interface Subscription<T> extends AsyncIterable<T> {
  close(): void;
}

/** The queue between a subscription and its reader. */
export class Feed<T> implements Subscription<T> {
  readonly #items: T[] = [];
  readonly #bell = new Bell();
  readonly #onClose: () => void;
  #isClosed = false;
  #failure: Error | undefined;

  constructor(onClose: () => void) {
    this.#onClose = onClose;
  }

  get isClosed(): boolean {
    return this.#isClosed;
  }

  push(item: T): void {
    if (this.#isClosed) return;
    this.#items.push(item);
    this.#bell.ring();
  }

  /** Closes it, and has its reader throw once it has read what is queued. */
  fail(error: Error): void {
    if (!this.#isClosed) this.#failure = error;
    this.close();
  }

  close(): void {
    if (this.#isClosed) return;
    this.#isClosed = true;
    this.#onClose();
    this.#bell.ring();
  }

  /** The next item, or none if it is closed or none comes in time. */
  async take(milliseconds?: number): Promise<T | undefined> {
    if (this.#items.length === 0 && !this.#isClosed) await this.#bell.wait(milliseconds);
    if (this.#items.length === 0 && this.#failure) throw this.#failure;
    return this.#items.shift();
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<T, void> {
    try {
      for (;;) {
        const item = await this.take();
        if (item !== undefined) yield item;
        else if (this.#isClosed) return;
      }
    } finally {
      this.close();
    }
  }
}
