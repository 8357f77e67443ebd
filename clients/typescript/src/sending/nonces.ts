import { Free2ShardError } from '../errors.js';
import type { Hex } from '../rpc.js';

/** What can differ between two tries of one payment in a shard. */
export interface Bid {
  fee: bigint;
  /** The last round whose blocks can apply it. None if it never expires. */
  lastRound: number | undefined;
  /** What it burns, if its payee was new when it was signed. */
  accountCost: bigint;
}

/** One signature. */
export interface Signed {
  id: Hex;
  nonce: number;
  /** The same for all tries of one transaction with this nonce, whatever they bid. */
  terms: Hex;
  /** The cell or the extrinsic. */
  bytes: Hex;
  /** The number of a finalised block in which the nonce was not used, if one is known. */
  unusedIn: number | undefined;
  /** All that a payment takes from its account. */
  cost?: bigint;
  bid?: Bid;
}

export function nonceUsed(nonce: number): Free2ShardError {
  return new Free2ShardError(
    'NonceUsed',
    `nonce ${nonce} is used already, so nothing was sent; if an earlier try had it, that may have been applied`,
  );
}

/** What this client has signed for one account, in one shard or on the root chain. */
export class Ledger {
  readonly #signed = new Map<number, Signed[]>();
  /** How many transactions with each nonce are being followed. */
  readonly #reserved = new Map<number, number>();
  #turn: Promise<unknown> = Promise.resolve();
  #least = 0;

  /** Runs one sender at a time, from picking its nonce until it is pooled, so that each sees those before it. */
  inTurn<T>(send: () => Promise<T>): Promise<T> {
    const sent = this.#turn.then(send);
    this.#turn = sent.catch(() => undefined);
    return sent;
  }

  /** The first nonce that no final state is known to have used. */
  get least(): number {
    return this.#least;
  }

  noteUsedUnder(least: number): void {
    this.#least = Math.max(this.#least, least);
  }

  /** Drops what is known of the nonces under this one, unless they are being followed. */
  forgetUnder(least: number): void {
    for (const nonce of this.#signed.keys()) {
      if (nonce < least && !this.#reserved.has(nonce)) this.#signed.delete(nonce);
    }
  }

  firstFree(next: number): number {
    let nonce = Math.max(next, this.#least);
    while (this.#reserved.has(nonce)) nonce++;
    return nonce;
  }

  signedWith(nonce: number): readonly Signed[] {
    return this.#signed.get(nonce) ?? [];
  }

  /** All tries of the transaction with this nonce and these terms, oldest first. */
  tries({ nonce, terms }: Pick<Signed, 'nonce' | 'terms'>): readonly Signed[] {
    return this.signedWith(nonce).filter((it) => it.terms === terms);
  }

  /** What has been signed away with the nonces from `first` up to, but not with, `end`. */
  promised(first: number, end: number): bigint {
    const between = [...this.#signed].filter(([nonce]) => nonce >= first && nonce < end);
    return between.reduce((sum, [, all]) => sum + (all.at(-1)?.cost ?? 0n), 0n);
  }

  /** Whether nothing else can have used its nonce, as far as this client has signed anything. */
  isTheOnlyOne({ nonce, terms, unusedIn }: Signed): boolean {
    return unusedIn !== undefined && this.signedWith(nonce).every((it) => it.terms === terms);
  }

  /** Notes a signature before anyone else sees it. Its nonce is skipped until the result is called. */
  reserve(signed: Signed): () => void {
    const { nonce } = signed;
    this.#signed.set(nonce, [
      ...this.signedWith(nonce).filter((it) => it.id !== signed.id),
      signed,
    ]);
    this.#reserved.set(nonce, (this.#reserved.get(nonce) ?? 0) + 1);
    return () => {
      const others = (this.#reserved.get(nonce) ?? 1) - 1;
      if (others > 0) this.#reserved.set(nonce, others);
      else this.#reserved.delete(nonce);
    };
  }

  /** Forgets a signature that is proved to be void. */
  cancel({ nonce, terms }: Signed): void {
    this.#signed.set(
      nonce,
      this.signedWith(nonce).filter((it) => it.terms !== terms),
    );
  }
}

/** Every account's ledger. */
export class Nonces {
  readonly #ledgers = new Map<string, Ledger>();

  of(place: number | 'root', address: string): Ledger {
    const name = `${place} ${address}`;
    const ledger = this.#ledgers.get(name) ?? new Ledger();
    this.#ledgers.set(name, ledger);
    return ledger;
  }
}
