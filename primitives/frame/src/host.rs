//! FRAME's storage over one step's state.

use crate::{shard, signing_domain, Rejection, ShardRuntime};
use alloc::{collections::BTreeMap, vec, vec::Vec};
use codec::{DecodeAll, Encode};
use frame_support::StoragePrefixedMap;
use free2shard_machine::{mail, trie::path, Halt, Scope, State};
use free2shard_types::AccountId;

/// What one storage transaction has done.
#[derive(Default)]
pub struct Layer {
    values: BTreeMap<Vec<u8>, Option<Vec<u8>>>,
    events: Vec<Vec<u8>>,
    letters: Vec<Vec<u8>>,
}

pub struct Host<'a, 's> {
    state: &'a mut State<'s>,
    /// The step's own, and then those of the open transactions.
    layers: Vec<Layer>,
    /// What the keys of `System::Account` begin with. The first half is that pallet's prefix.
    accounts: [u8; 32],
    events_key: Vec<u8>,
    /// What it has read from the state, so that a later refusal does not make a value vanish.
    read: BTreeMap<Vec<u8>, Option<Vec<u8>>>,
    /// Why the step is a no-op. A host function cannot abort, so the runtime runs on to its end.
    halt: Option<Halt<Rejection>>,
}

impl<'a, 's> Host<'a, 's> {
    fn new<R: ShardRuntime>(state: &'a mut State<'s>, scope: &Scope) -> Self {
        let accounts = frame_system::Account::<R>::final_prefix();
        let system = |item: &[u8]| [&accounts[..16], &sp_io::hashing::twox_128(item)].concat();
        let place = shard::Place { shard: scope.shard, version: scope.version };
        let given = [
            // FRAME emits no event in block zero.
            (system(b"Number"), state.round().saturating_add(1).encode()),
            (frame_system::BlockHash::<R>::hashed_key_for(0), signing_domain(scope).encode()),
            (shard::PLACE.into(), place.encode()),
        ];
        let values = given.into_iter().map(|(key, value)| (key, Some(value))).collect();
        let layers = vec![Layer { values, ..Layer::default() }];
        let (events_key, read) = (system(b"Events"), BTreeMap::new());
        Self { state, layers, accounts, events_key, read, halt: None }
    }

    /// What `frame-system` keeps for a block, and the well-known keys, last for one step. A pallet's
    /// prefix can begin with a colon too, but its keys are longer than those.
    fn is_lasting(&self, key: &[u8]) -> bool {
        match key.starts_with(&self.accounts[..16]) {
            true => key.starts_with(&self.accounts),
            false => !key.starts_with(b":") || (key.len() >= 32 && !key.is_ascii()),
        }
    }

    pub fn halt(&mut self, cause: impl Into<Halt<Rejection>>) {
        self.halt.get_or_insert(cause.into());
    }

    pub fn get(&mut self, key: &[u8]) -> Option<Vec<u8>> {
        let written = self.layers.iter().rev().find_map(|layer| layer.values.get(key));
        if let Some(known) = written.or(self.read.get(key)) {
            return known.clone();
        }
        let read = self.is_lasting(key).then(|| self.state.bytes_at(path(key)))?;
        let value = read.inspect_err(|fault| self.halt(*fault)).ok()?;
        self.read.insert(key.into(), value.clone());
        value
    }

    pub fn put(&mut self, key: Vec<u8>, value: Option<Vec<u8>>) {
        if let Some(layer) = self.layers.last_mut() {
            layer.values.insert(key, value);
        }
    }

    pub fn append(&mut self, key: Vec<u8>, item: Vec<u8>) {
        match self.layers.last_mut() {
            Some(layer) if key == self.events_key => layer.events.push(item),
            Some(layer) if key == shard::LETTERS => layer.letters.push(item),
            _ => {
                use codec::EncodeAppend;
                let with = |list| Vec::<()>::append_or_new(list, [()]);
                // As in the SDK, a value that is no list makes way for a new one.
                let list = with(self.get(&key).unwrap_or_default()).or_else(|_| with(Vec::new()));
                self.put(key, Some([list.unwrap_or_default(), item].concat()));
            }
        }
    }

    pub fn begin(&mut self) {
        self.layers.push(Layer::default());
    }

    /// Ends the innermost transaction.
    pub fn end(&mut self, is_kept: bool) {
        let Some(ended) = (self.layers.len() > 1).then(|| self.layers.pop()).flatten() else {
            return self.halt(Rejection::Unsupported("an unpaired storage transaction"));
        };
        if let Some(layer) = self.layers.last_mut().filter(|_| is_kept) {
            layer.values.extend(ended.values);
            layer.events.extend(ended.events);
            layer.letters.extend(ended.letters);
        }
    }

    fn enter<T>(&mut self, run: impl FnOnce() -> T) -> Result<T, Halt<Rejection>> {
        #[cfg(substrate_runtime)]
        let _until_dropped = crate::swap::host_functions();
        let run = || sp_externalities::set_and_run_with_externalities(self, run);
        #[cfg(not(feature = "std"))]
        let result = run();
        #[cfg(feature = "std")]
        let result = {
            // A node's panic hook would end the process.
            let _until_dropped = sp_panic_handler::AbortGuard::force_unwind();
            let caught = std::panic::catch_unwind(std::panic::AssertUnwindSafe(run));
            caught.or(Err(Rejection::Panicked))?
        };
        self.halt.take().map_or(Ok(result), Err)
    }

    fn keep(mut self) -> Result<(), Halt<Rejection>> {
        let own = self.layers.pop().filter(|_| self.layers.is_empty());
        let Layer { values, events, letters } =
            own.ok_or(Rejection::Unsupported("an unpaired storage transaction"))?;
        for (key, value) in values {
            if self.is_lasting(&key) {
                self.state.write_at(path(&key), value)?;
            }
        }
        for letter in letters {
            let letter = DecodeAll::decode_all(&mut &letter[..]).or(Err(Rejection::Malformed))?;
            mail::send(self.state, letter)?;
        }
        events.into_iter().for_each(|event| self.state.emit_bytes(event));
        Ok(())
    }
}

/// Runs runtime code on a step's state, and keeps what it did if it succeeds.
pub fn run<R: ShardRuntime>(
    state: &mut State,
    producer: Option<&AccountId>,
    code: impl FnOnce() -> Result<(), Rejection>,
) -> Result<(), Halt<Rejection>> {
    let scope = *state.scope();
    let mut host = Host::new::<R>(state, &scope);
    host.put(shard::PRODUCER.into(), producer.map(Encode::encode));
    host.enter(code)??;
    host.keep()
}

/// Runs runtime code that must read no state.
pub fn without_state<R: ShardRuntime, T>(
    scope: &Scope,
    code: impl FnOnce() -> T,
) -> Result<T, Rejection> {
    let mut nothing = |_: &_| Ok(None);
    Host::new::<R>(&mut State::new(&mut nothing, 0), scope).enter(code).map_err(|halt| match halt {
        Halt::Rejected(cause) => cause,
        Halt::Fault(_) => Rejection::Unsupported("reading storage to decode or sign a call"),
    })
}
