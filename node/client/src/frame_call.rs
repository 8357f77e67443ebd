use crate::{machine::hex, show, Error, Result, Submission};
use codec::{Decode, DecodeLimit};
use frame_system::EventRecord;
use free2shard_frame::{CallOf, ShardRuntime};
use free2shard_runtime_kit::EventOf;
use free2shard_types::{AccountId, H256};

/// Signs a call to a pallet in a shard, and follows it.
#[derive(Debug, clap::Args)]
pub struct CallCommand {
    /// The call data in hex: the pallet's index, the call's index, and the encoded arguments.
    data: String,
    #[command(flatten)]
    submission: Submission,
}

impl CallCommand {
    /// Runs the command against shards of the runtime `R`. A call that fails in its shard has still
    /// been applied: its last event says so.
    pub fn run_for<R: ShardRuntime>(&self) -> Result<()>
    where
        EventOf<R>: TryInto<frame_system::Event<R>>,
    {
        let data = hex("the call data", &self.data)?;
        let call = CallOf::<R>::decode_all_with_depth_limit(16, &mut &data[..])
            .map_err(|_| Error("the call data is not one call of the shards' runtime".into()))?;
        let key = |sender: &AccountId| frame_system::Account::<R>::hashed_key_for(sender);
        // The nonce is an account's first field.
        let nonce = |mut account: &[u8]| u32::decode(&mut account).ok().map(u64::from);
        let sign = |draft: crate::Draft| {
            let nonce = u32::try_from(draft.nonce).or(Err("--nonce is too large"))?;
            let from = (draft.sender.clone(), nonce);
            free2shard_frame::sign::<R>(&draft.scope, from, call, |bytes| draft.sign(bytes))
                .ok_or(format!("the call does not fit a cell of {} bytes", R::CELL_BYTES))
        };
        let show = |bytes: &[u8]| match EventRecord::<EventOf<R>, H256>::decode(&mut &*bytes) {
            Ok(record) => worded::<R>(record.event),
            Err(_) => show::hex(bytes),
        };
        self.submission.send((key, nonce), sign, show)
    }
}

/// A failure's event has only the numbers of its pallet and its error.
fn worded<R: ShardRuntime>(event: EventOf<R>) -> String
where
    EventOf<R>: TryInto<frame_system::Event<R>>,
{
    let whole = format!("{event:?}");
    match event.try_into() {
        Ok(frame_system::Event::ExtrinsicFailed { dispatch_error, .. }) => {
            R::error_name(dispatch_error).map_or(whole, |name| format!("ExtrinsicFailed: {name}"))
        }
        _ => whole,
    }
}
