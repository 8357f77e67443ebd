// What a node's methods take and give, as it is on the wire. `rpc_discover` describes each field.

export type Hex = `0x${string}`;

/** The JSON-RPC error codes that the client tells apart. */
export const RPC_CODE = {
  methodNotFound: -32601,
  tooManySubscriptions: -32006,
  unknownShard: 9001,
  noState: 9002,
  rejected: 9004,
} as const;

export interface Status {
  round: number;
  epoch: number;
  genesis: Hex;
  target_scale: number;
  shards: ShardStatus[];
  totals: Record<
    'claims_fallen' | 'claims_final' | 'pointers_voided' | 'pointers_expired' | 'seats_slashed',
    number
  >;
}

export interface ShardStatus {
  id: number;
  retired: boolean;
  target_fraction: number;
  target_share: number;
  estimated_share: number;
  entries: number;
  watchers: number;
  log_length: number;
  log_steps: number;
  final_root: Hex;
  final_steps: number;
  local_final_root: Hex | null;
  state_root: Hex | null;
  followed: boolean;
  escrow: string;
}

export interface TransactionUpdate {
  status: 'unknown' | 'pooled' | 'logged' | 'executed' | 'confirmed' | 'final' | 'rejected';
  step: number | null;
  /** False if the status is the word of one of the node's peers. */
  proved: boolean;
  cause: string | null;
}

export interface Read {
  value: Hex | null;
  pending_value: Hex | null;
  final_value: Hex | null;
  final_root: Hex;
  final_steps: number;
  proof: Hex[];
}

export interface EventPage<Event = Hex> {
  /** Later than was asked for if the earlier events are no longer kept. */
  from_step: number;
  to_step: number;
  steps: { step: number; transaction: Hex | null; events: Event[] }[];
  /** False if the events are the word of one of the node's peers. */
  proved: boolean;
}

export interface Machine {
  machine_version: number;
  cell_bytes: number;
  metadata: Hex | null;
  signing_domain: Hex | null;
}

export interface FastTransfer {
  from: string;
  nonce: number;
  to: string;
  to_shard: number;
  amount: string;
  underwriter: string | null;
  /** False if it rests on a holder's bonded word. */
  proved: boolean;
}

export interface Fees {
  suggested: string;
  least: string;
  new_account: string | null;
  proved: boolean;
}

export interface Header {
  number: Hex;
}

export interface RuntimeVersion {
  specVersion: number;
  transactionVersion: number;
}

/** The methods that the client calls. Each is safe to repeat. */
export interface Methods {
  author_submitExtrinsic(extrinsic: Hex): Hex;
  chain_getBlock(hash: Hex): { block: { extrinsics: Hex[] } };
  chain_getBlockHash(number: number): Hex;
  chain_getFinalizedHead(): Hex;
  chain_getHeader(hash?: Hex): Header;
  rpc_methods(): { methods: string[] };
  shard_bondedAccount(shard: number, address: string): { nonce: number };
  shard_events(shard: number, fromStep: number): EventPage;
  shard_fill(shard: number, id: Hex): FastTransfer | null;
  shard_metadata(shard: number): Machine;
  shard_nextNonce(shard: number, address: string): number;
  shard_pendingBalance(shard: number, address: string): string;
  shard_read(shard: number, key: Hex): Read;
  shard_status(): Status;
  shard_submit(shard: number, cell: Hex): Hex;
  shard_suggestFee(shard: number): Fees;
  shard_transaction(shard: number, id: Hex): { status: TransactionUpdate['status'] };
  state_call(method: string, data: Hex): Hex;
  state_getMetadata(at: Hex): Hex;
  state_getRuntimeVersion(at: Hex): RuntimeVersion;
  state_getStorage(key: Hex, at: Hex): Hex | null;
  system_accountNextIndex(address: string): number;
}

export interface Subscriptions {
  chain_subscribeFinalizedHeads(): Header;
  shard_subscribeEvents(shard: number, fromStep: number): EventPage;
  shard_subscribeRounds(): Status;
  shard_subscribeTransaction(shard: number, id: Hex): TransactionUpdate;
}
