export { Client, type ClientOptions } from './client.js';
export type { Provider } from './connection.js';
export {
  type ErrorCode,
  Free2ShardError,
  OutcomeUnknownError,
  type Reason,
  RpcError,
} from './errors.js';
export type { EventOptions } from './events.js';
export type { Subscription } from './feed.js';
export type { FrameShard, Outcome, SubmitOptions } from './frame.js';
export type { Address, Amount } from './input.js';
export { type Account, ACCOUNT_COST, TOLL } from './payments/cells.js';
export type { DepositOptions } from './payments/deposit.js';
export { type Fees, outbid } from './payments/fees.js';
export type { TransferOptions, WithdrawOptions } from './payments/transfer.js';
export { provedValue } from './proof.js';
export type { EventPage, Hex, ShardStatus, Status, TransactionUpdate } from './rpc.js';
export type { Bid } from './sending/nonces.js';
export {
  type Progress,
  type Stage,
  STAGES,
  type Transaction,
  type WaitOptions,
} from './sending/transaction.js';
export type { InjectedAccount, Sender } from './signer.js';
export type { State } from './state.js';
