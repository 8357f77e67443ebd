import type { Hex } from './rpc.js';

/** Why something failed. The README says what each means for a payment. */
export type ErrorCode =
  | 'InvalidArgument'
  | 'UnknownShard'
  | 'RetiredShard'
  | 'ZeroAmount'
  | 'BelowMinimum'
  | 'InsufficientBalance'
  | 'FeeTooHigh'
  | 'NonceUsed'
  | 'NonceBusy'
  | 'SigningFailed'
  | 'Unsupported'
  | 'OutcomeUnknown'
  | 'NotFinalYet'
  | 'NonceTaken'
  | 'Refunded'
  | 'Failed'
  | 'Expired'
  | 'FalseProof'
  | 'Unavailable'
  | 'Disconnected'
  | 'Closed'
  | 'Rpc';

/** Every error of this package. */
export class Free2ShardError extends Error {
  override readonly name: string = 'Free2ShardError';

  constructor(
    readonly code: ErrorCode,
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

/** A node's refusal of a request. */
export class RpcError extends Free2ShardError {
  override readonly name = 'RpcError';

  constructor(
    code: ErrorCode,
    /** The JSON-RPC error code. */
    readonly rpcCode: number,
    message: string,
  ) {
    super(code, message);
  }
}

/** Why a node says that its pool has let go of a transaction, or would not take it. */
export type Reason = 'replaced' | 'evicted' | 'expired' | 'feeTooLow';

/** A node gives these causes only in words. */
const REASONS: [Reason, RegExp][] = [
  ['replaced', /\breplaced by 0x/],
  ['evicted', /\bevicted from\b/],
  ['expired', /\bthe transaction has expired\b/],
  ['feeTooLow', /\b(must pay|a fee of) at least \d/],
];

export function reasonOf(message: string): Reason | undefined {
  return REASONS.find(([, words]) => words.test(message))?.[0];
}

/** A transaction is signed, and is proved neither to be applied nor to have failed. */
export class OutcomeUnknownError extends Free2ShardError {
  override readonly name = 'OutcomeUnknownError';
  readonly id: Hex;
  /** The only nonce with which it is safe to try again. */
  readonly nonce: number;
  /** It is the node's word, and a block may have the transaction all the same. */
  readonly reason: Reason | undefined;

  constructor({ id, nonce }: { id: Hex; nonce: number }, cause: unknown) {
    super(
      'OutcomeUnknown',
      `${messageOf(cause)}; it is not known whether transaction ${id} is or will be applied, ` +
        `so try again only with nonce ${nonce}, which cannot pay twice`,
      { cause },
    );
    this.id = id;
    this.nonce = nonce;
    this.reason = reasonOf(messageOf(cause));
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

export function hasCode(error: unknown, ...codes: ErrorCode[]): error is Free2ShardError {
  return error instanceof Free2ShardError && codes.includes(error.code);
}
