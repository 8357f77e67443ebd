// The list of disputes, and which of them is drawn.

import { reader } from './api.js';
import { count, plural, short, steps, write } from './text.js';
import { showTree } from './tree.js';

/** How long a decided game stays before the page turns to a live one. */
const LINGER_MS = 6000;

const readTree = reader();
let games = null;
/** The game that is drawn: its `dispute` and `tree`, and whether the visitor has `picked` it. */
let shown = null;

const listed = () => (games ? [...games.live, ...games.ended.slice().reverse()] : []);
const isLive = (dispute) => dispute.status === 'live';

function verdict(dispute, tree) {
  const unanswered = tree?.segments.find((it) => !it.answered);
  const what = unanswered ? steps(unanswered) : 'an opening';
  const isStep = unanswered && unanswered.to_step - unanswered.from_step === 1;
  const decided = `The game ends by block ${count(dispute.end_block)}.`;
  switch (dispute.status) {
    case 'live':
      return dispute.unanswered > 0
        ? `Turn ${dispute.turn}: the claim falls unless somebody answers for ${what}. ${decided}`
        : `Turn ${dispute.turn} is answered. The claim stands unless more is opened. ${decided}`;
    case 'fallen':
      if (dispute.unanswered === 0) return 'The claim fell, since it starts from a root that is not final.';
      return isStep
        ? `The claim fell. It was cornered at ${what}, which nobody could prove.`
        : `The claim fell, since nobody answered for ${what} in time.`;
    case 'final':
      return 'Every opening was answered, and the root is final.';
    case 'survived':
      return 'The claim survived, with no opening left unanswered.';
    case 'cancelled':
      return 'The contest was cancelled, and its bonds are returned.';
    default:
      return dispute.status;
  }
}

function footnote(dispute, tree) {
  const claim = `Claim ${short(dispute.claim)} of the root ${short(dispute.root)}.`;
  if (!tree) return `${claim} The node no longer has the state with its tree.`;
  return tree.left_out > 0 ? `${claim} Not drawn: ${plural(tree.left_out, 'other opening')}.` : claim;
}

function drawList() {
  d3.select('#games').selectAll('button').data(listed(), (it) => it.claim).join('button')
    .attr('data-claim', (it) => it.claim)
    .attr('data-status', (it) => it.status)
    .attr('aria-pressed', (it) => it.claim === shown?.dispute.claim)
    .on('click', (_, dispute) => turnTo(dispute, true))
    .selectAll('span')
    .data((it) => [it.status, `shard ${it.shard}`, steps(it), plural(it.openings, 'opening')])
    .join('span')
    .call(write, (text) => text);
  const more = games?.left_out > 0 ? `Not listed: ${plural(games.left_out, 'running game')}.` : '';
  write(d3.select('#more-games'), more);
}

export function drawGames() {
  const { dispute, tree, picked } = shown ?? {};
  d3.select('#verdict')
    .attr('data-claim', dispute?.claim)
    .attr('data-status', dispute?.status)
    .call(write, dispute
      ? `Shard ${dispute.shard}, ${steps(dispute)}. ${verdict(dispute, tree)}`
      : 'No claim has been disputed lately.');
  write(d3.select('#claim'), dispute ? footnote(dispute, tree) : '');
  d3.select('#follow').property('hidden', !picked).on('click', () => turnTo(liveliest(), false));
  showTree(dispute, tree);
  drawList();
}

/** The live game that has come furthest, or else the latest that was played. */
function liveliest() {
  const all = listed();
  return d3.greatest(all.filter(isLive), (it) => it.turn) ?? all.find((it) => it.openings > 0) ?? all[0];
}

/** Counts the turns to a game, so that a slow answer cannot undo a later one. */
let latestTurn = 0;
let wanted = null;

async function turnTo(dispute, picked) {
  const turn = ++latestTurn;
  const isSame = dispute && dispute.claim === wanted?.dispute.claim;
  const decidedAt = dispute && !isLive(dispute) ? (isSame && wanted.decidedAt) || Date.now() : null;
  wanted = dispute ? { dispute, picked, decidedAt } : null;
  // The banner tells of an explorer that does not answer.
  const read = dispute && await readTree(`games/${dispute.claim}`).catch(() => null);
  if (turn !== latestTurn) return;
  const kept = shown?.dispute.claim === dispute?.claim ? shown?.tree : null;
  shown = dispute ? { dispute, picked, tree: read ?? kept } : null;
  drawGames();
}

/** Lets go of a game of a chain that is no more. */
export function forgetGame() {
  wanted = null;
}

/** Stays with a game to its end, and with one that the visitor has picked for good. */
export function followGames(latest) {
  games = latest;
  const { dispute, picked, decidedAt } = wanted ?? {};
  const current = listed().find((it) => it.claim === dispute?.claim);
  // The chain lists only its latest ended games.
  if (picked && (current || !isLive(dispute))) return turnTo(current ?? dispute, true);
  const stays = current && (decidedAt === null || Date.now() - decidedAt < LINGER_MS);
  return turnTo(stays ? current : liveliest(), false);
}
