//! Following a shard transaction until it is paid, or it is not known to be.

use super::{
    fees::Fee,
    order::{Order, Sent},
    stages::{Stage, Tracker},
};
use crate::{
    connection::{plain, Connection},
    nonces::{undecided, Offered, Try},
    root_chain::Scanner,
    Error, Result,
};
use free2shard_rpc::{
    BondedApiClient, PayeeApiClient, PayerApiClient, ShardApiClient, Transaction, Word,
};
use free2shard_runtime_kit::Funded;
use free2shard_types::{Arrival, Destination};
use serde_json::json;
use std::time::{Duration, Instant};

/// How long a transfer may be unknown or refused, while a shard's holders change, before the
/// command gives up.
const UNKNOWN_FOR: Duration = Duration::from_secs(60);
/// How long a holder's word is waited for. It follows the root chain's finality.
const WORD_WITHIN: Duration = Duration::from_secs(20);

/// Why a command stops following its payment.
enum Stop {
    /// It may be paid, or not.
    Unsure(Error),
    /// The error says all that is known.
    Ended(Error),
}

impl From<Error> for Stop {
    fn from(cause: Error) -> Self {
        Self::Unsure(cause)
    }
}

type Followed<T> = std::result::Result<T, Stop>;

/// Whether a pool's cause is that of [`free2shard_machine::Expired`].
fn has_expired(cause: &str) -> bool {
    cause.starts_with("the transaction has expired")
}

fn dropped(cause: &str) -> Error {
    Error(format!("a node dropped it: {}", plain(cause)))
}

impl Order {
    async fn is_executed_by(&self, node: &Connection, sent: &Sent) -> Result<bool> {
        let own = node.if_offered(node.rpc.own_transaction(self.shard, sent.followed.id)).await?;
        Ok(matches!(own, Some(Transaction::Executed { .. } | Transaction::Final { .. })))
    }

    /// A final root has used its nonce. That proves the payment if nothing else can have used it.
    async fn ensure_own_nonce(&self, node: &Connection, sent: &Sent) -> Followed<()> {
        if sent.is_the_only_one() || self.is_executed_by(node, sent).await? {
            return Ok(());
        }
        Err(Stop::Ended(Error(format!(
            "a final root has used nonce {}, but another payment may have had it too, so it is not \
             known which was paid; check the payee's balance",
            sent.nonce
        ))))
    }

    /// What the node says of a try of this payment that it has, which is followed from then on, or
    /// else of this command's own. A replacement and the try before it can each be the one applied.
    async fn find(&self, node: &Connection, sent: &mut Sent) -> Result<Transaction> {
        let mut lost = Transaction::Unknown;
        for it in sent.tries() {
            match node.answer(node.rpc.transaction(self.shard, it.id)).await? {
                Transaction::Unknown => (),
                Transaction::Rejected { .. } if it.id != sent.own.0.id => (),
                own @ Transaction::Rejected { .. } => lost = own,
                known => {
                    sent.followed = it;
                    return Ok(known);
                }
            }
        }
        sent.followed = sent.own.0;
        Ok(lost)
    }

    /// How far it has come in its own shard, and whether only a peer says so.
    async fn stage(&self, node: &Connection, sent: &mut Sent) -> Followed<(Stage, bool)> {
        if sent.unused_in.is_none() {
            let ((_, block), nonce) = (node.finalised().await?, self.final_nonce(node).await?);
            sent.unused_in = nonce.filter(|it| *it <= sent.nonce).map(|_| block);
        }
        let reached = match self.find(node, sent).await? {
            Transaction::Pooled => (Stage::Pooled, true),
            Transaction::Logged => (Stage::Logged, true),
            Transaction::Final { .. } if self.final_nonce(node).await? > Some(sent.nonce) => {
                self.ensure_own_nonce(node, sent).await?;
                (Stage::Final, false)
            }
            Transaction::Executed { .. } | Transaction::Final { .. } => {
                (Stage::Executed, !self.is_executed_by(node, sent).await?)
            }
            // A pool keeps it until every block that could apply it is executed.
            Transaction::Rejected { cause }
                if sent.followed.offered.last_round.is_some() && has_expired(&cause) =>
            {
                return Err(dropped(&cause).into())
            }
            Transaction::Unknown | Transaction::Rejected { .. }
                if sent.last_known.elapsed() < UNKNOWN_FOR =>
            {
                // The same cell cannot be applied twice.
                let _refused_if_applied =
                    node.rpc.submit(self.shard, sent.own.1.clone().into()).await;
                return Ok((Stage::Pooled, true));
            }
            Transaction::Rejected { cause } => return Err(dropped(&cause).into()),
            Transaction::Unknown => return Err(Error("no node knows it any more".into()).into()),
        };
        sent.last_known = Instant::now();
        Ok(reached)
    }

    async fn follow_within(
        &self,
        node: &Connection,
        sent: &mut Sent,
        tracker: &mut Tracker<'_>,
    ) -> Followed<()> {
        loop {
            let mut stage;
            (stage, tracker.is_hearsay) = self.stage(node, sent).await?;
            if stage == Stage::Executed
                && tracker.awaits_confirmation()
                && self.is_confirmed(node, sent, tracker).await?
            {
                stage = Stage::Confirmed;
            }
            if tracker.reach(stage) {
                return Ok(());
            }
            tracker.pause().await?;
        }
    }

    /// Only the node's own execution confirms it, or a peer's answer that a bond bears out.
    async fn is_confirmed(
        &self,
        node: &Connection,
        sent: &Sent,
        tracker: &mut Tracker<'_>,
    ) -> Result<bool> {
        let asked = node.if_offered(node.rpc.confirmation(self.shard, sent.followed.id)).await?;
        let Some(confirmation) = asked.flatten() else { return Ok(false) };
        tracker.is_hearsay = !confirmation.proved;
        if tracker.is_hearsay && tracker.word.is_none() && sent.is_the_only_one() {
            tracker.word = self.word(node, sent).await?;
        }
        Ok(confirmation.proved || tracker.word.is_some())
    }

    /// A holder's bonded word on the finalised log, if there is one and it has the nonce used.
    async fn word(&self, node: &Connection, sent: &Sent) -> Result<Option<Word>> {
        // The holders may have finalised a block before this node has.
        let account =
            node.if_served(node.rpc.bonded_account(self.shard, self.payer.account())).await?;
        Ok(account.filter(|it| it.nonce > sent.nonce).map(|it| it.word))
    }

    /// Such a word, if one comes in time.
    async fn await_word(
        &self,
        node: &Connection,
        sent: &Sent,
        tracker: &Tracker<'_>,
    ) -> Option<Word> {
        let began = Instant::now();
        loop {
            if let Some(word) = self.word(node, sent).await.ok()? {
                return Some(word);
            }
            tracker.pause().await.ok().filter(|()| began.elapsed() < WORD_WITHIN)?;
        }
    }

    /// Follows it out of its shard, until it is final where it goes.
    async fn follow_out<R: Funded>(
        &self,
        node: &Connection,
        sent: &mut Sent,
        scanner: &mut Scanner,
        tracker: &mut Tracker<'_>,
    ) -> Followed<()> {
        // An earlier try may have been relayed before this command began.
        sent.unused_in.into_iter().for_each(|block| scanner.go_back_to(block));
        let own = (self.shard, self.payer.account(), sent.nonce);
        let relayed = |event| match event {
            pallet_shard_transfers::Event::<R>::Relayed { shard, export, arrival } => {
                ((shard, export.from.clone(), export.nonce) == own).then_some((export, arrival))
            }
            _ => None,
        };
        let mut stage = Stage::Pooled;
        let (export, arrival) = loop {
            if let Some(arrival) = scanner.find(node, relayed).await? {
                break arrival;
            }
            if stage < Stage::Final {
                (stage, tracker.is_hearsay) = self.stage(node, sent).await?;
            }
            if tracker.reach(stage.min(Stage::Executed)) {
                return Ok(());
            }
            if stage >= Stage::Executed && self.route.fast_fee().is_some() && tracker.fill.is_none()
            {
                if let Some(fill) = self.fill(node, sent).await? {
                    tracker.note("filled");
                    (tracker.is_hearsay, tracker.fill) = (!fill.proved, Some(fill));
                    if tracker.reach(Stage::Confirmed) {
                        return Ok(());
                    }
                }
            }
            tracker.pause().await?;
        };
        if (&export.to, export.amount, Some(export.destination))
            != (&self.to, self.amount, self.route.destination())
        {
            let cause = "the transfer was not applied: another took its nonce";
            return Err(Stop::Ended(Error(cause.into())));
        }
        self.ensure_own_nonce(node, sent).await?;
        tracker.is_hearsay = false;
        tracker.reach(Stage::Executed);
        tracker.note("relayed");
        let ending = match (arrival, self.route.destination()) {
            (Arrival::Refunded(_), _) => Err(Error(format!(
                "it could not arrive, and is credited back in shard {}, less its fee and toll",
                self.shard
            ))),
            (Arrival::Credited(step), Some(Destination::Shard(shard))) => {
                super::deposit::until_final(node, shard, step, tracker).await
            }
            _ => {
                tracker.reach(Stage::Final);
                Ok(())
            }
        };
        ending.map_err(Stop::Ended)
    }

    /// What it pays or promises that its flags do not spell out.
    fn particulars(&self, Offered { fee, last_round, account_cost }: Offered) -> String {
        let parts = [
            (self.fee != Fee::Given(fee)).then(|| format!(", for a fee of {fee}")),
            (account_cost > 0).then(|| format!(", burning {account_cost} for the new account")),
            last_round.map(|round| format!(", until round {round}")),
        ];
        parts.into_iter().flatten().collect()
    }

    pub async fn send<R: Funded>(&self, node: &Connection, mut tracker: Tracker<'_>) -> Result<()> {
        let mut scanner = Scanner::from_now(node).await?;
        let mut sent = self.submit(node).await?;
        let (Self { shard, to, amount, .. }, from) = (self, self.payer.account());
        let (place, to_shard) = match self.route.destination() {
            None => (format!("in shard {shard}"), json!(shard)),
            Some(Destination::Root) => {
                (format!("on the root chain, out of shard {shard}"), json!("root"))
            }
            Some(Destination::Shard(to)) => {
                (format!("in shard {to}, out of shard {shard}"), json!(to))
            }
        };
        let (first, particulars) = (sent.followed.id, self.particulars(sent.followed.offered));
        tracker.common.progress(format!(
            "{amount} from {from} to {to} {place}{particulars}, as transaction {first:?}"
        ));

        let followed = match self.route.destination() {
            Some(_) => self.follow_out::<R>(node, &mut sent, &mut scanner, &mut tracker).await,
            None => self.follow_within(node, &mut sent, &mut tracker).await,
        };
        let (nonce, Try { id, offered }) = (sent.nonce, sent.followed);
        followed.map_err(|stop| match stop {
            Stop::Unsure(cause) => undecided(format!("{cause} (transaction {id:?})"), Some(nonce)),
            Stop::Ended(cause) => Error(format!("{cause} (transaction {id:?})")),
        })?;
        if id != first {
            let fee = offered.fee;
            tracker.common.progress(format!("that is its try {id:?}, for a fee of {fee}"));
        }
        let lacks_word = tracker.word.is_none() && tracker.fill.is_none();
        if tracker.is_unproved() && lacks_word && sent.is_the_only_one() {
            tracker.word = self.await_word(node, &sent, &tracker).await;
        }
        let mut result = json!({
            "id": id, "shard": shard, "to_shard": to_shard, "from": from, "to": to,
            "nonce": nonce, "last_round": offered.last_round,
            "amount": amount.to_string(), "fee": offered.fee.to_string(),
            "toll": self.route.toll().to_string(),
            "account_cost": offered.account_cost.to_string(),
        });
        if let Some(fast_fee) = self.route.fast_fee() {
            result["fast_fee"] = fast_fee.to_string().into();
            result["underwriter"] = json!(tracker.fill.as_ref().map(|it| &it.underwriter));
        }
        tracker.finish(result)
    }
}
