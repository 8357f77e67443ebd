// Which shards the page shows, and the table of their logs.

import { amount, count, figures, percent, short, table } from './text.js';

/** So many rows of a heat map can each have a label. */
const FEW = 20;

const trail = (shard) => Math.max(0, shard.log_steps - shard.final_steps);

function choices(total) {
  const most = (measure) => (shards) => d3.sort(
    d3.sort(shards, (shard) => -measure(shard)).slice(0, FEW), (shard) => shard.id);
  const runs = d3.range(0, total, FEW).map((first) => [
    `Shards ${first} to ${Math.min(first + FEW, total) - 1}`,
    (shards) => shards.slice(first, first + FEW),
  ]);
  return [
    [`All ${total} shards`, (shards) => shards],
    [`The ${FEW} with the most followers`, most((shard) => shard.target_fraction)],
    [`The ${FEW} whose finality trails most`, most(trail)],
    ...runs,
  ];
}

/** Offers the choices that suit these shards, and gives those of the one that is made. */
export function chosenShards(shards) {
  const offered = choices(shards.length);
  const select = d3.select('#shown-shards').property('hidden', shards.length <= FEW);
  select.selectAll('option').data(offered, ([name]) => name).join(
    (enter) => enter.append('option').text(([name]) => name));
  const [, choose] = offered[shards.length > FEW ? select.property('selectedIndex') : 0];
  return choose(shards);
}

export function showShards(chain, shards) {
  const longest = d3.max(shards, trail) || 1;
  table(d3.select('#shards'), [
    { name: 'Shard', text: (it) => it.id },
    {
      name: 'Followers',
      hint: 'The part of the followers that the oracle sends here',
      text: (it) => (it.retired ? 'retired' : percent(it.target_fraction)),
    },
    { name: 'Target', hint: 'The honest share aimed at', text: (it) => percent(it.target_share) },
    { name: 'Estimate', hint: 'The honest share estimated', text: (it) => percent(it.estimated_share) },
    { name: 'Log items', text: (it) => count(it.log_length) },
    { name: 'Steps', text: (it) => count(it.log_steps) },
    { name: 'Final steps', text: (it) => count(it.final_steps) },
    {
      name: 'Finality trails by',
      kind: 'bar',
      hint: 'The logged steps that no final root covers yet',
      text: (it) => count(trail(it)),
      part: (it) => trail(it) / longest,
    },
    { name: 'Final root', kind: 'code', text: (it) => short(it.final_root), whole: (it) => it.final_root },
    { name: 'Escrow', hint: 'What the root chain holds for it', text: (it) => amount(it.escrow, chain) },
  ], shards);

  const totals = chain?.totals;
  figures(d3.select('#totals'), totals ? [
    ['Claims final', totals.claims_final],
    ['Claims fallen', totals.claims_fallen],
    ['Pointers expired', totals.pointers_expired],
    ['Pointers voided', totals.pointers_voided],
    ['Seats slashed', totals.seats_slashed],
  ] : []);
}
