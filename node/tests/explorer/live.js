// Watches a real chain with `--misbehave false-root --misbehave crowd-shard`, for `e2e/explorer.rs`.
// That test acts on each line that this prints.
//
//   node live.js PAGE TRANSFER_ID

import assert from 'node:assert/strict';
import { launch, open, pointAt, searchFor, sees } from './browser.js';

/** Only against a node that hangs. */
const PATIENCE_MS = 300_000;

const [url, transfer] = process.argv.slice(2);

/** A lie about more steps than this takes two turns wherever it begins, at an arity of 16. */
const LONG_RANGE = 32;

/** Picks a running game over a long range, and gives its claim once the page draws it as live. */
async function pickGame(page) {
  const isLong = (it) => it.status === 'live' && it.to_step - it.from_step > LONG_RANGE;
  for (const began = Date.now(); Date.now() - began < PATIENCE_MS; await page.waitForTimeout(300)) {
    const { live = [] } = await (await fetch(`${url}api/games`)).json();
    const claim = live.findLast(isLong)?.claim;
    if (!claim) continue;
    await page.click(`#games [data-claim="${claim}"]`);
    if (await page.getAttribute(`#verdict[data-claim="${claim}"]`, 'data-status') === 'live') return claim;
  }
  assert.fail('no long game was played');
}

/** Sees a game to its end. Says whether it narrowed to a step and fell there. */
async function watchGame(page, claim) {
  const words = await page.textContent(`#verdict[data-claim="${claim}"]:not([data-status="live"])`);
  const cards = await page.locator('.segment').evaluateAll((all) => all.map((card) => ({
    status: card.dataset.status,
    steps: card.querySelector('.steps').textContent,
  })));
  // On a busy machine, a liar can miss the deadline for its split.
  if (!words.includes('cornered')) return false;

  assert.deepEqual(cards.map((card) => card.status), ['claimed', 'answered', 'fallen']);
  assert(words.includes(`cornered at ${cards[2].steps},`), words);
  const [whole, part, [step]] = cards.map(({ steps }) => steps.replaceAll(',', '').match(/\d+/g).map(Number));
  const nested = [whole[0], part[0], step, part[1], whole[1]];
  assert.deepEqual(nested, [...nested].sort((one, other) => one - other));
  return true;
}

async function watchLie(page) {
  for (let games = 1; !await watchGame(page, await pickGame(page)); games += 1) {
    assert(games < 5, 'no lie was cornered');
  }
  await sees(page, '#totals div', /Claims fallen[1-9]/);
}

/** It must come first, since the maps keep only the latest rounds. */
async function readFirstRound(page) {
  const words = /Shard 0 in round 0 · Entries \d+ · Followers sent 25%/;
  // The sentence above the maps can grow by a line, and so move them from under the pointer.
  for (const began = Date.now(); ; await page.waitForTimeout(300)) {
    await pointAt(page, 'followers', 0.005, 0.1);
    const reading = await page.textContent('#reading');
    if (words.test(reading)) return;
    assert(Date.now() - began < PATIENCE_MS, reading);
  }
}

async function lookAround(page) {
  await sees(page, '#seat-counts', 'member: 16');
  await sees(page, '#motions', /Motion 0: 1 for and 0 against; it needs 2.*set_members/);
  await sees(page, '#shards tbody tr:nth-child(4)', 'F2S');

  // A search is answered once, so it is repeated until the transfer is applied.
  const searchUntil = async (text, words) => {
    for (const began = Date.now(); ; await page.waitForTimeout(1000)) {
      await searchFor(page, text);
      const found = await page.locator('#found', { hasNotText: 'Asking' }).textContent();
      if (words.test(found)) return;
      assert(Date.now() - began < PATIENCE_MS, found);
    }
  };
  await searchUntil(transfer, /Transaction in shard 1: (executed|final), in step/);
  await searchUntil('//Bob', /Shard 11,000,000\.000000000005 F2S/);
  await page.click('#close-results');
}

const browser = await launch();
const { page, faults } = await open(browser, url, PATIENCE_MS);
try {
  await readFirstRound(page);
  await lookAround(page);
  await watchLie(page);
  await sees(page, '#rescue', 'Shard 0 gets help');
  console.log('saw the chain');
  await sees(page, '#trouble', 'The node is gone');
  console.log('saw the node gone');
  await sees(page, '#new-chain', 'new chain');
  await sees(page, 'body:not(.stale) #verdict', 'No claim has been disputed');
  console.log('saw a new chain');
} finally {
  await browser.close();
  assert.deepEqual(faults, []);
}
