// Polls the explorer, and hands each panel what has changed.

import { reader } from './api.js';
import { drawGames, followGames, forgetGame } from './games.js';
import { showGovernance } from './governance.js';
import { noteChain, showHealth, showTrouble } from './health.js';
import { showHeat } from './heat.js';
import { closeSearch, offerSearch } from './search.js';
import { showSeats } from './seats.js';
import { chosenShards, showShards } from './shards.js';

const POLL_MS = 700;
const PATHS = ['health', 'chain', 'rounds', 'games', 'seats', 'governance'];

const readers = PATHS.map((path) => [path, reader()]);
/** The documents, by path. All but `health` are null until the node has been read. */
let state = {};
/** What a search's amounts are in, also while there is no chain. */
let units = { token: 'units', decimals: 0 };

const shownShards = () => chosenShards(state.chain?.shards ?? []);
const drawHeat = () => showHeat(state.chain, state.rounds, shownShards());
const drawShards = () => showShards(state.chain, shownShards());

async function show(latest) {
  const before = state;
  state = latest;
  const changed = (...paths) => paths.some((path) => before[path] !== state[path]);
  const { token, decimals } = units;
  units = state.chain ?? units;
  // A poll can bring the seats before the chain that says what their bonds are in.
  const hasNewUnits = units.token !== token || units.decimals !== decimals;

  showHealth(state.health, state.chain);
  if (noteChain(state.chain)) {
    forgetGame();
    closeSearch();
  }
  // The maps are the most work, and change only with the round.
  if (changed('rounds') || before.chain?.round !== state.chain?.round) drawHeat();
  if (changed('chain')) drawShards();
  if (changed('seats') || hasNewUnits) showSeats(units, state.seats ?? []);
  if (changed('governance')) showGovernance(state.governance);
  await followGames(state.games);
}

async function poll() {
  const read = readers.map(async ([path, readOne]) => [path, await readOne(path)]);
  const latest = await Promise.all(read).then(Object.fromEntries, () => null);
  if (latest?.health) return show(latest);
  showTrouble('The explorer does not answer. The page goes on when it is back.');
}

async function keepPolling() {
  try {
    if (!document.hidden) await poll();
  } finally {
    setTimeout(keepPolling, POLL_MS);
  }
}

d3.select('#shown-shards').on('change', () => [drawHeat, drawShards].forEach((draw) => draw()));
// A scroll bar that comes or goes changes the width too, with no event on the window.
let width = document.body.clientWidth;
new ResizeObserver(() => {
  if (width === document.body.clientWidth) return;
  width = document.body.clientWidth;
  requestAnimationFrame(() => [drawHeat, drawGames].forEach((draw) => draw()));
}).observe(document.body);
offerSearch(() => ({ chain: units, seats: state.seats ?? [] }));
keepPolling();
