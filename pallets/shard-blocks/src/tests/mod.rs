mod draw;
mod entries;
mod equivocation;
mod shard_log;
mod signed_entries;
