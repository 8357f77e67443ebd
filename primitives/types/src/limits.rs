//! Hard limits. They bound storage, loops and decoding; governance chooses values below them.

/// Seats in one epoch (N).
pub const MAX_MEMBERS: u32 = 1024;
/// Shards, the retired ones included (K).
pub const MAX_SHARDS: u32 = 1024;
/// Winners per shard per round (κ).
pub const MAX_WINNERS: u32 = 64;
/// Bytes in a shard block.
pub const MAX_BLOCK_BYTES: u32 = 32 << 20;
/// Bytes in a stripe.
pub const MAX_STRIPE_BYTES: u32 = 1024;
/// Hashes in the path from a stripe to its column's root.
pub const MAX_STRIPE_PATH: u32 = MAX_MEMBERS.ilog2();
/// Hashes in the path from a column's root to the root over all columns.
pub const MAX_COLUMN_PATH: u32 = (MAX_BLOCK_BYTES / 64).ilog2();
/// Rival claims kept in a contest that runs alone.
pub const MAX_CLAIMS: u32 = 4;
/// Rival claims kept in a contest that can overlap others. A leader makes one at most.
pub const MAX_RIVALS: u32 = 32;
/// Running contests of one shard.
pub const MAX_CONTESTS: u32 = 64;
/// Final traces of one shard that the chain keeps beside the latest, where contests overlap.
pub const MAX_EARLIER_TRACES: u32 = 16;
/// Children of a segment (S).
pub const MAX_ARITY: u32 = 32;
/// Turns in a game (D).
pub const MAX_LEVELS: u32 = 12;
/// How often auditors can have one contest's first turn extended.
pub const MAX_EXTENSIONS: u8 = 3;
/// Contests of one shard whose states and chunks nodes keep.
pub const MAX_KEPT_CONTESTS: u32 = 256;
/// Bytes in a node of the state trie, and so in a stored value.
pub const MAX_NODE_BYTES: u32 = 576;
/// Trie nodes in a witness, for any machine.
pub const MAX_WITNESS_NODES: u32 = 512;
/// Bytes in one shard's encoded genesis state.
pub const MAX_GENESIS_BYTES: u32 = 1 << 20;
/// Exports in one relay.
pub const MAX_RELAYED: u32 = 256;
/// Letters that one shard can have relayed in a round.
pub const MAX_LETTERS: u32 = 64;
/// Bytes in a letter's payload.
pub const MAX_PAYLOAD_BYTES: u32 = 256;
/// Bytes in the events of one step.
pub const MAX_EVENT_BYTES: u32 = 8 << 10;
/// Steps of one shard that governance has voided, and that no final root covers.
pub const MAX_VOID_STEPS: u32 = 256;
/// Changes in one governance call.
pub const MAX_CHANGES: u32 = 128;
/// Log items that one runtime API call returns.
pub const MAX_LOG_PAGE: u32 = 1024;
/// Ended disputes that the chain remembers.
pub const MAX_ENDED_DISPUTES: u32 = 32;
/// The shortest window. A message answers one block and can enter the next at the earliest.
pub const MIN_WINDOW_BLOCKS: u32 = 2;
/// The longest epoch, and the longest life of a pointer or a game: a day of four-second blocks. A
/// bad change cannot be undone sooner than these end.
pub const MAX_PERIOD_BLOCKS: u32 = 21_600;
