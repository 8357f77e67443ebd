mod draw;
mod entries;
mod equivocation;
mod shard_log;
