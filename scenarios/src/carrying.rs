//! What blocks carry, and what becomes of a pool, when there are more shards than a node holds.

use crate::{chain::*, node::*};
use free2shard_types::*;
use free2shard_workers::{Packet, Presence, Progress, Request, Response, Server};
use std::{collections::HashMap, sync::Arc};

fn with_shards(count: usize, params: Params) -> Params {
    Params { shards: Bounded::truncate_from(vec![params.shards[0]; count]), ..params }
}

#[test]
fn seats_that_move_every_round_enter_with_the_transfers_of_their_new_shard() {
    let members = (0..10).map(|seat| rotating(seat..seat + 1));
    let nodes = std::iter::once(honest(0..0)).chain(members).collect();
    let mut network = Network::sparse(
        10,
        with_shards(12, Params { max_members: 10, leaders_per_shard: 4, ..params(1) }),
        nodes,
    );
    let (mut sent, mut entries) = ([0; 12], HashMap::new());
    for block in 0..90 {
        for (shard, nonce) in (0..).zip(&mut sent) {
            *nonce += u64::from(network.nodes[0].pay(shard, 0, 5, *nonce).is_ok());
        }
        network.step();
        let made = network.chain.pooled_entries().into_iter().filter(|_| block > 0);
        entries.extend(made.map(|it| ((it.round, it.seat), it.pointer.length > 0)));
    }
    let carried = entries.values().filter(|carries| **carries).count();
    assert!(entries.len() >= 290 && carried * 100 >= entries.len() * 95, "{carried} carried");

    let owed = sent.map(|count| FUNDS + 5 * Balance::from(count));
    network.run_until(|it| (0..12).map(|shard| it.nodes[0].balances(shard, 1)[0]).eq(owed));
    assert_eq!(network.hub.reports(), []);
}

struct HasNothing;

impl Server for HasNothing {
    fn serve(&self, _: Request) -> Response {
        Response::Lacking
    }
}

#[test]
fn a_node_with_no_room_for_parcels_loses_no_transfer_that_its_pool_accepted() {
    // Alone, it keeps every shard. Its pools then hold twelve transfers, and its parcels eight.
    let mut network = Network::new(8, with_shards(6, params(1)), vec![]);
    network.pool_limit = 2;
    network.start(tempfile::tempdir().unwrap(), rotating(0..0));
    let pay = |(shard, nonce)| (shard, network.nodes[0].pay(shard, 0, 5, nonce).unwrap());
    let ids: Vec<_> = (0..6).flat_map(|shard| [(shard, 0), (shard, 1)]).map(pay).collect();

    // A member that claims every shard, and takes nothing, makes the node want to leave them all.
    let (member, all) = (network.pose_as(0), (0..6).collect::<Bits>());
    let presence = Presence { holds: all.clone(), follows: all, keeps: Bits::default() };
    let server: Arc<dyn Server> = Arc::new(HasNothing);
    member.serve(Arc::downgrade(&server));
    member.send(&network.names(), &Packet::Presence(presence));
    network.work();
    for (shard, id) in &ids {
        assert_eq!(network.nodes[0].progress(*shard, *id), Progress::Pooled);
    }
    assert_eq!((0..6).filter(|shard| network.nodes[0].gateway.follows(*shard)).count(), 2);
    drop(member);

    network.pool_limit = POOL_LIMIT;
    network.start(tempfile::tempdir().unwrap(), honest(0..8));
    network.run_until(|it| (0..6).all(|shard| it.nodes[1].balances(shard, 1)[0] == FUNDS + 10));
}
