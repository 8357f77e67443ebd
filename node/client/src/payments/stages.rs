use crate::{Common, Error, Result};
use free2shard_rpc::{FastTransfer, Word};
use serde_json::{json, Value};
use std::time::{Duration, Instant};

const POLL: Duration = Duration::from_millis(250);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, clap::ValueEnum)]
pub enum Stage {
    /// The node has accepted it.
    Pooled,
    /// It is in a shard's log.
    Logged,
    /// That shard has applied it.
    Executed,
    /// It is applied where the payee is, from a finalised root-chain block. No reorg can undo it.
    Confirmed,
    /// It is final where the payee is.
    Final,
}

impl Stage {
    const ALL: [Self; 5] =
        [Self::Pooled, Self::Logged, Self::Executed, Self::Confirmed, Self::Final];

    fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }
}

#[derive(Debug, clap::Args)]
pub struct Waiting {
    /// The stage to wait for.
    #[arg(long, value_enum, default_value = "final")]
    wait: Stage,
    /// Give up waiting after this many seconds. The payment may still be made.
    #[arg(long, value_name = "SECONDS")]
    timeout: Option<u64>,
}

/// Shows a payment's progress.
pub struct Tracker<'a> {
    pub common: &'a Common,
    waiting: &'a Waiting,
    began: Instant,
    shown: Option<Stage>,
    /// Whether the latest stage rests on the word of one of the node's peers.
    pub is_hearsay: bool,
    /// A holder's bonded word that bears that peer out.
    pub word: Option<Word>,
    /// A fast transfer's fill, once it is confirmed.
    pub fill: Option<FastTransfer>,
}

impl<'a> Tracker<'a> {
    pub fn new(common: &'a Common, waiting: &'a Waiting) -> Self {
        let (shown, is_hearsay, word, fill) = Default::default();
        Self { common, waiting, began: Instant::now(), shown, is_hearsay, word, fill }
    }

    pub fn note(&self, word: &str) {
        self.common
            .progress(format!("{word:<8} after {:.1} s", self.began.elapsed().as_secs_f64()));
    }

    /// Only then is that stage reported, since a program may know only the first release's.
    pub fn awaits_confirmation(&self) -> bool {
        self.waiting.wait == Stage::Confirmed
    }

    /// Reports each stage once, also those that passed between two polls, and says whether the
    /// wait is over.
    pub fn reach(&mut self, stage: Stage) -> bool {
        let is_reported = |it: &Stage| *it != Stage::Confirmed || self.awaits_confirmation();
        let stage = if is_reported(&stage) { stage } else { Stage::Executed };
        let passed = Stage::ALL.into_iter().filter(|it| Some(*it) > self.shown && *it <= stage);
        passed.filter(is_reported).for_each(|stage| self.note(&stage.name()));
        self.shown = Some(stage);
        stage >= self.waiting.wait
    }

    /// What is left of `--timeout`.
    pub fn time_left(&self) -> Duration {
        self.waiting.timeout.map_or(Duration::MAX, |it| {
            Duration::from_secs(it).saturating_sub(self.began.elapsed())
        })
    }

    pub fn out_of_time(&self) -> Error {
        let (stage, seconds) =
            (self.shown.unwrap_or(Stage::Pooled).name(), self.began.elapsed().as_secs());
        Error(format!("only {stage} after {seconds} seconds"))
    }

    /// Waits until the next poll.
    pub async fn pause(&self) -> Result<()> {
        if self.time_left().is_zero() {
            return Err(self.out_of_time());
        }
        tokio::time::sleep(POLL).await;
        Ok(())
    }

    /// Whether a peer says that it is applied, and nothing proves that.
    pub fn is_unproved(&self) -> bool {
        self.shown >= Some(Stage::Executed) && self.is_hearsay
    }

    pub fn finish(&self, mut json: Value) -> Result<()> {
        json["status"] = self.shown.map(Stage::name).into();
        json["proved"] = (self.shown >= Some(Stage::Executed) && !self.is_hearsay).into();
        let caveat = match self.word.as_ref().filter(|_| self.is_unproved()) {
            Some(word) => {
                json["word"] = json!(word);
                format!(
                    "That is the word of seat {}, which loses its bond if it is false.",
                    word.seat
                )
            }
            None if self.is_unproved() && self.fill.is_some() => {
                "That is the word of a holder, which loses its bond if it is false.".into()
            }
            None if self.is_unproved() && json.get("events").is_some() => {
                "That is one peer's word: `shard read` proves the final state.".into()
            }
            None if self.is_unproved() => {
                "That is one peer's word: it is not known to be paid until it is final.".into()
            }
            None => String::new(),
        };
        self.common.finish(json, caveat)
    }
}
