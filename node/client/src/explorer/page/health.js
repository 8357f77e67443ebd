// The header, and the banners that say when what the page shows is not current.

import { duration, figures, write } from './text.js';

const SILENT_SECONDS = 10;
const STALLED_SECONDS = 30;
const NEW_CHAIN_NOTICE_MS = 60_000;

function trouble(health, hasChain) {
  const { problem, seconds_since_answer: silent, seconds_since_block: stalled } = health;
  if (problem !== null) {
    const state = hasChain
      ? `The node is gone, and this is its chain as of ${duration(silent)} ago.`
      : 'There is no node yet.';
    return `${state} The explorer keeps trying: ${problem}`;
  }
  if (silent >= SILENT_SECONDS) return `The node has not answered for ${duration(silent)}.`;
  if (stalled >= STALLED_SECONDS) return `The node has had no new block for ${duration(stalled)}.`;
  return '';
}

export function showTrouble(text) {
  d3.select('#trouble').property('hidden', !text).call(write, text);
  d3.select('body').classed('stale', Boolean(text));
}

export function showHealth(health, chain) {
  showTrouble(trouble(health, chain !== null));
  write(d3.select('#link'), health.node);
  write(d3.select('#title'), chain?.title ?? 'Explorer');
  document.title = chain ? `${chain.title} · Explorer` : 'Explorer';
  figures(d3.select('#clock'), chain ? [
    ['Round', chain.round],
    ['Epoch', chain.epoch],
    ['Best block', chain.best],
    ['Finalised', chain.finalised],
  ] : []);
}

let known = null;
let noticeEnds = 0;

/** Says whether this is another chain than the last, and shows a notice for a while if it is. */
export function noteChain(chain) {
  // A chain is named after its genesis until it has a block.
  const hasBegun = (before) => before.name === before.genesis && before.genesis === chain.genesis;
  const isNew = Boolean(chain && known && chain.name !== known.name && !hasBegun(known));
  known = chain ?? known;
  if (isNew) noticeEnds = Date.now() + NEW_CHAIN_NOTICE_MS;
  d3.select('#new-chain').property('hidden', Date.now() >= noticeEnds);
  return isNew;
}
