//! What honest winners still carry when every other seat uses one tactic.

use super::{loaded, CELLS};
use free2shard_harness::cluster::member;
use free2shard_misbehave::Tactic;
use free2shard_types::Totals;
use serde_json::Value;

const SHARDS: u16 = 5;

/// The applied cells per winner of the even seats, and the chain's totals.
pub fn useful(tactic: Option<Tactic>) -> (f64, Totals) {
    let (mut cluster, mut load) = loaded(SHARDS, CELLS, member);
    load.hostile = cluster.seats.keys().copied().filter(|seat| seat % 2 == 1).collect();
    for seat in &load.hostile {
        let node = &cluster.seats[seat];
        match tactic {
            // Some answer just in time, and some too late.
            Some(Tactic::SlowHolder) => cluster.wires.delay(node.name(), 1 + seat / 2 % 3),
            tactic => tactic.into_iter().for_each(|it| node.transport.adopt(it)),
        }
    }
    load.run(&mut cluster, 1);
    let carried = load.run(&mut cluster, 6);
    (carried.useful as f64 / carried.winners as f64, cluster.chain.view().totals().expect("totals"))
}

pub fn case(tactic: Tactic, (usual, usual_totals): (f64, Totals)) -> Value {
    let (useful, totals) = useful(Some(tactic));
    let mut result = crate::case(useful, usual, "applied cells per honest winner");
    (result["shards"], result["slashed"]) = (SHARDS.into(), totals.seats_slashed.into());
    result["final_roots"] = totals.claims_final.into();
    result["usual_final_roots"] = usual_totals.claims_final.into();
    result
}
