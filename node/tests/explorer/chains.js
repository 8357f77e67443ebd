// Made-up chains, in the form of the explorer's JSON.

import { createHash } from 'node:crypto';

export const hash = (seed) => `0x${createHash('sha256').update(String(seed)).digest('hex')}`;
export const BOB = '5FHneW46xGXgs5mUiveU4sbTyGBzmstUspZC92UhjJM694ty';

const ARITY = 16;
const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));

/** A chain in which the followers are sent to the shard `crowded`, from half-way on. */
export function chain({ shards = 4, rounds = 24, seats = 16, crowded = 0 } = {}) {
  const published = (round) => {
    const byShard = (there, elsewhere, before) =>
      times(shards, (id) => (round < rounds / 2 ? before : id === crowded ? there : elsewhere));
    return {
      round,
      followers: byShard(0.55, 0.45 / (shards - 1), 1 / shards),
      target: times(shards, () => 0.75),
      estimate: byShard(0.5, 0.8, 0.75),
      entries: byShard(11, 2, 4),
    };
  };
  const latest = published(rounds - 1);
  const shard = (id) => ({
    id, retired: false, target_fraction: latest.followers[id], target_share: 0.75,
    estimated_share: latest.estimate[id], log_length: 40, log_steps: 1000 + id, final_steps: 1000,
    final_root: hash(id), escrow: '6000000000000000001',
  });
  const seat = (id) => ({
    seat: id, status: 'member', owner: id === 1 ? BOB : hash(id), key: hash(-id),
    bond: '1000000000000000', first_epoch: 0, last_epoch: null,
  });
  return {
    health: { node: '127.0.0.1:9944', problem: null, seconds_since_answer: 0, seconds_since_block: 0 },
    chain: {
      title: 'Development', name: hash('block 1'), genesis: hash('genesis'), token: 'F2S', decimals: 12,
      best: 3 * rounds, finalised: 3 * rounds - 2, round: rounds - 1, epoch: 5, target_scale: 1,
      shards: times(shards, shard),
      totals: { claims_fallen: 3, claims_final: 9, pointers_voided: 0, pointers_expired: 0, seats_slashed: 0 },
    },
    rounds: { lag: 2, rounds: times(rounds, published) },
    games: { live: [], ended: [], left_out: 0 },
    seats: times(seats, seat),
    governance: { council: 3, motions: [], pending: [] },
  };
}

export function segment(turn, from, to, answered) {
  const count = answered && (turn === 0 || to - from > 1) ? Math.min(ARITY, to - from) : 0;
  const cut = (part) => from + Math.floor((to - from) * part / count);
  return {
    turn, from_step: from, to_step: to, before: hash(from), root: hash(to), seat: 4 + turn, answered,
    children: times(count, (part) => ({ from_step: cut(part), to_step: cut(part + 1), root: hash(part) })),
  };
}

/** Puts a game of two turns among the `live` or the `ended`, in place of its earlier state. */
export function play(documents, list, { name, status, segments }) {
  const [claim, opened] = [hash(name), segments.slice(1)];
  const dispute = {
    shard: 2, claim, root: hash('lie'), from_step: segments[0].from_step, to_step: segments[0].to_step,
    status, turn: segments.at(-1).turn, openings: opened.length,
    unanswered: opened.filter((it) => !it.answered).length, end_block: 90,
  };
  const { games } = documents;
  for (const each of ['live', 'ended']) games[each] = games[each].filter((it) => it.claim !== claim);
  games[list].push(dispute);
  documents[`games/${claim}`] = { turns: 2, segments, left_out: 0 };
  return claim;
}
