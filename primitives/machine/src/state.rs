use crate::{
    trie::{self, Path},
    witness_limit::WitnessLimit,
    Halt, Scope,
};
use alloc::{
    collections::{BTreeMap, BTreeSet},
    vec::Vec,
};
use codec::{DecodeAll, Encode};
use free2shard_types::{
    limits::{MAX_EVENT_BYTES, MAX_NODE_BYTES},
    Balance, RoundIndex, H256,
};

/// New values by path. `None` removes.
pub type Writes = BTreeMap<Path, Option<Vec<u8>>>;

/// Why the state could not be read or written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Fault {
    /// A trie node is missing or malformed. The step has no result.
    #[error("a node of the state trie is missing")]
    MissingNode,
    /// More keys, or a longer value, than a witness may hold. The step is a no-op.
    #[error("the transaction uses more state than one step may")]
    OverLimit,
    /// A stored value is not of the type asked for. The step is a no-op.
    #[error("a stored value cannot be decoded")]
    BadValue,
}

/// The state before a step: a witness in the runtime, and the whole tree in a node.
pub trait Source {
    /// The value at a path.
    fn get(&mut self, path: &Path) -> Result<Option<Vec<u8>>, Fault>;

    /// The branches that a lookup of a path passes, counted up to one more than `most`.
    fn branches(&mut self, path: &Path, most: u32) -> Result<u32, Fault>;
}

/// Values without a trie around them. A step that passes on these can still prove too deep.
pub struct Flat<F>(pub F);

impl<F: FnMut(&Path) -> Result<Option<Vec<u8>>, Fault>> Source for Flat<F> {
    fn get(&mut self, path: &Path) -> Result<Option<Vec<u8>>, Fault> {
        self.0(path)
    }

    fn branches(&mut self, _: &Path, _: u32) -> Result<u32, Fault> {
        Ok(0)
    }
}

/// All that one step has done.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Effects {
    /// What it wrote.
    pub writes: Writes,
    /// What it emitted, in order. No root covers these.
    pub events: Vec<Vec<u8>>,
    /// What it took out of the shard's accounts and gave to nobody. No root covers this either.
    pub burnt: Balance,
}

type Read<'a> = dyn FnMut(&Path) -> Result<Option<Vec<u8>>, Fault> + 'a;

enum Under<'a> {
    Values(&'a mut Read<'a>),
    Trie(&'a mut dyn Source, WitnessLimit),
}

/// The state as one transaction sees it. Its writes take effect together or not at all.
pub struct State<'a> {
    under: Under<'a>,
    scope: Scope,
    round: RoundIndex,
    effects: Effects,
    touched: BTreeSet<Path>,
    max_keys: u32,
    /// Whether a key was refused. Every later use of the state then fails too.
    is_spent: bool,
    /// Noted here, so that a machine which swallows the error cannot take it for an absent value.
    failed_read: Option<Fault>,
}

impl<'a> State<'a> {
    /// A view of whatever `read` reads, for a transaction of at most `max_keys` keys. Its scope and
    /// its clock are all zero.
    pub fn new(read: &'a mut Read<'a>, max_keys: u32) -> Self {
        let scope = Scope { genesis: H256::zero(), shard: 0, version: 0 };
        Self::on(Under::Values(read), (scope, 0), max_keys)
    }

    /// For a step of at most so many keys, and nodes in its witness.
    pub(crate) fn for_step(
        source: &'a mut dyn Source,
        at: (Scope, RoundIndex),
        (max_keys, max_nodes): (u32, u32),
    ) -> Self {
        Self::on(Under::Trie(source, WitnessLimit::new(max_nodes)), at, max_keys)
    }

    fn on(under: Under<'a>, (scope, round): (Scope, RoundIndex), max_keys: u32) -> Self {
        let (effects, touched, is_spent, failed_read) = Default::default();
        Self { under, scope, round, effects, touched, max_keys, is_spent, failed_read }
    }

    /// The chain, the shard and the machine version of this step.
    pub fn scope(&self) -> &Scope {
        &self.scope
    }

    /// The shard's clock: the round of the step's block or letter, which never falls along a log.
    /// It is zero in [`deliver`](crate::ShardMachine::deliver), whose log items have no round.
    pub fn round(&self) -> RoundIndex {
        self.round
    }

    /// How many keys it has read or written so far.
    pub fn keys_used(&self) -> u32 {
        self.touched.len() as u32
    }

    fn touch(&mut self, path: Path) -> Result<(), Fault> {
        if !self.is_spent && !self.touched.contains(&path) {
            let fits = match &mut self.under {
                _ if self.touched.len() >= self.max_keys as usize => Ok(false),
                Under::Values(_) => Ok(true),
                Under::Trie(source, limit) => limit.admit(*source, &self.touched, &path),
            };
            self.is_spent = !fits.inspect_err(|fault| self.failed_read = Some(*fault))?;
            self.touched.extend((!self.is_spent).then_some(path));
        }
        (!self.is_spent).then_some(()).ok_or(Fault::OverLimit)
    }

    /// The encoded value at a path.
    pub fn bytes_at(&mut self, path: Path) -> Result<Option<Vec<u8>>, Fault> {
        self.touch(path)?;
        let read = match (self.effects.writes.get(&path), &mut self.under) {
            (Some(written), _) => Ok(written.clone()),
            (None, Under::Values(read)) => read(&path),
            (None, Under::Trie(source, _)) => source.get(&path),
        };
        read.inspect_err(|fault| self.failed_read = Some(*fault))
    }

    fn value_at<V: DecodeAll>(&mut self, path: Path) -> Result<Option<V>, Fault> {
        let decode = |bytes: Vec<u8>| V::decode_all(&mut &bytes[..]).map_err(|_| Fault::BadValue);
        self.bytes_at(path)?.map(decode).transpose()
    }

    /// Stores an encoded value of at most [`MAX_NODE_BYTES`] at a path, or removes the one there.
    pub fn write_at(&mut self, path: Path, bytes: Option<Vec<u8>>) -> Result<(), Fault> {
        self.touch(path)?;
        if bytes.as_ref().is_some_and(|bytes| bytes.len() > MAX_NODE_BYTES as usize) {
            return Err(Fault::OverLimit);
        }
        self.effects.writes.insert(path, bytes);
        Ok(())
    }

    /// The value under `key`.
    pub fn get<V: DecodeAll>(&mut self, key: &[u8]) -> Result<Option<V>, Fault> {
        self.value_at(trie::path(key))
    }

    /// Stores a value of at most [`MAX_NODE_BYTES`] under `key`.
    pub fn set(&mut self, key: &[u8], value: &impl Encode) -> Result<(), Fault> {
        self.write_at(trie::path(key), Some(value.encode()))
    }

    /// Replaces the value under `key`, or the default, with what `change` makes of it.
    pub fn update<V: DecodeAll + Encode + Default, E: From<Fault>>(
        &mut self,
        key: &[u8],
        change: impl FnOnce(V) -> Result<V, E>,
    ) -> Result<(), E> {
        let path = trie::path(key);
        let value = change(self.value_at(path)?.unwrap_or_default())?;
        Ok(self.write_at(path, Some(value.encode()))?)
    }

    /// Removes the value under `key`.
    pub fn remove(&mut self, key: &[u8]) -> Result<(), Fault> {
        self.write_at(trie::path(key), None)
    }

    /// Adds an event for users to fetch, if the step applies. One that would take the step's events
    /// past [`MAX_EVENT_BYTES`] is dropped.
    pub fn emit(&mut self, event: &impl Encode) {
        self.emit_bytes(event.encode());
    }

    /// The same for one that is encoded already.
    pub fn emit_bytes(&mut self, event: Vec<u8>) {
        let events = &mut self.effects.events;
        let bytes: usize = events.iter().chain([&event]).map(|it| it.len().max(8)).sum();
        events.extend((bytes <= MAX_EVENT_BYTES as usize).then_some(event));
    }

    /// Notes funds that the step has debited and credits nowhere, for whoever audits the shard.
    pub fn note_burnt(&mut self, amount: Balance) {
        self.effects.burnt = self.effects.burnt.saturating_add(amount);
    }

    /// Runs a part of a transaction, and undoes only that part if it fails. So a machine can take a
    /// fee and a nonce first, and keep them whatever happens next. The part's keys stay used.
    pub fn attempt<T, R>(
        &mut self,
        part: impl FnOnce(&mut Self) -> Result<T, Halt<R>>,
    ) -> Result<T, Halt<R>> {
        let before = (self.effects.clone(), self.is_spent);
        part(self).inspect_err(|_| (self.effects, self.is_spent) = before)
    }

    /// What it has written.
    pub fn into_writes(self) -> Writes {
        self.effects.writes
    }

    /// What a step that ended with `outcome` has done.
    pub(crate) fn finish<R>(self, outcome: Result<(), Halt<R>>) -> Result<Effects, Halt<R>> {
        self.failed_read.map_or(outcome, |fault| Err(fault.into())).map(|()| self.effects)
    }
}
