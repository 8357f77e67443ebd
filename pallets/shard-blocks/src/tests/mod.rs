mod draw;
mod entries;
mod equivocation;
mod shard_log;
mod signed_entries;

use crate::{mock::*, Call};

fn send(entry: Entry) -> Result<(), Refusal> {
    submit(Call::enter { entry })
}
