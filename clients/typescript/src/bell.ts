/** Wakes those who wait for a change. They check for themselves what has changed. */
export class Bell {
  readonly #waiters = new Set<() => void>();

  ring(): void {
    for (const wake of this.#waiters) wake();
  }

  /** Resolves at the next ring, or after so many milliseconds. */
  wait(milliseconds = Infinity): Promise<void> {
    return new Promise((resolve) => {
      const wake = () => {
        clearTimeout(timer);
        this.#waiters.delete(wake);
        resolve();
      };
      // A longer delay would overflow, and fire at once.
      const timer = milliseconds < 2 ** 31 ? setTimeout(wake, milliseconds) : undefined;
      this.#waiters.add(wake);
    });
  }
}
