//! A producer that carries an expired order in every round, which no honest one would.

use crate::{chain::GENESIS, node::*};
use free2shard_coding::{CodedBlock, Shape};
use free2shard_machine::{
    payments::{Order, Payments, Signature, Transfer},
    Scope, ShardMachine,
};
use free2shard_testing::Signer;
use free2shard_types::*;
use free2shard_workers::{
    duties::{self, Follow, Follower},
    BlockId, Context, Duty, Packet, Result, Seats,
};

struct Late {
    seats: Seats,
    /// It sends nothing else, so each of these orders would apply if it were in time.
    payer: Signer,
    follower: Follower,
    blocks: Vec<(BlockId, CodedBlock)>,
}

/// A node with one such seat, which votes honestly.
pub fn duties(seat: SeatId, payer: Signer) -> Duties {
    let own = seats(seat..seat + 1);
    let mut all: Duties = duties::all(&own, &seats(0..0), Follow::default());
    all.push(Box::new(Late {
        seats: own,
        payer,
        follower: Follower::default(),
        blocks: Vec::new(),
    }));
    all
}

impl Late {
    fn cell(&self, shard: ShardId, last_round: RoundIndex) -> Vec<u8> {
        let (from, to) = (self.payer.account(), Signer::owner(0));
        let order = Order::Transfer(Transfer { from, to, amount: 1, fee: 1, nonce: 0 });
        let order = order.until(last_round);
        let hash =
            order.signing_hash(&Scope { genesis: GENESIS, shard, version: Payments::VERSION });
        order.into_cell(Signature::Sr25519(self.payer.sign_hash(hash)))
    }
}

impl Duty<Payments> for Late {
    fn name(&self) -> &'static str {
        "late"
    }

    fn work(&mut self, context: &Context<Payments>) -> Result<()> {
        let view = context.view;
        for voting in view.votings()? {
            let voters = view.members(voting.ballot.epoch)?;
            for (id, block) in self.blocks.extract_if(.., |(id, _)| voting.has(id)) {
                context.spread(voting, id, &block, &voters)?;
            }
        }
        for (member, shard) in self.follower.choose(view, &self.seats)?.unwrap_or_default() {
            let RoundRecord { round, layout, .. } = view.open_round()?;
            let Some(last_round) = round.index.checked_sub(1) else { continue };
            let shape = Shape::new(layout, Payments::CELL_BYTES)?;
            let block = CodedBlock::encode(shape, &self.cell(shard, last_round))?;
            let pointer = block.pointer(shard);
            self.blocks.push((BlockId { round: round.index, pointer, layout }, block));
            let entry = self.seats.entry(view, &member, pointer)?;
            context.peers.broadcast(&Packet::Entry(entry.clone()));
            view.submit(&Message::Entry(entry))?;
        }
        Ok(())
    }
}
