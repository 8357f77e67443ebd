// The page in Chromium, against a mock of the explorer's JSON.

import assert from 'node:assert/strict';
import { test } from 'node:test';
import { brightness, launch, open, pointAt, searchFor, sees } from './browser.js';
import { BOB, chain, hash, play, segment } from './chains.js';
import { serve } from './mock.js';

/** Only against a page that hangs. */
const PATIENCE_MS = 90_000;

const cases = [];
/** `check` gets the page, the documents, which it may change, and the mock. */
const it = (name, documents, check) => cases.push({ name, documents, check });

const rows = (page, table) => page.locator(`${table} tbody tr`).count();
const boxes = (page, selector) =>
  page.locator(selector).evaluateAll((all) => all.map((each) => each.getBoundingClientRect().toJSON()));

async function assertNothingSticksOut(page) {
  const spare = await page.locator('html').evaluate((html) => html.clientWidth - html.scrollWidth);
  assert(spare >= 0, `the page is ${-spare} pixels too wide`);
}

const large = chain({ shards: 100, rounds: 120, seats: 1000, crowded: 42 });
it('stays readable at 100 shards', large, async (page) => {
  await sees(page, '#rescue', 'Shard 42 gets help: the oracle sends it 55%');
  assert.deepEqual([await rows(page, '#shards'), await rows(page, '#seats')], [100, 1000]);

  const [map] = await boxes(page, '#map-followers canvas');
  assert(map.height >= 400 && map.height <= 450, 'a row has four pixels, and a map fits the screen');
  const labels = await boxes(page, '#map-followers .shard-axis text');
  assert(labels.length >= 10 && labels.slice(1).every((label, at) => label.top >= labels[at].bottom));
  const [crowded, calm] = await Promise.all([0.425, 0.435].map((row) => brightness(page, 'followers', 0.9, row)));
  assert(crowded > calm + 300, 'the crowded shard stands out');
  await pointAt(page, 'followers', 100.5 / 120, 0.425);
  await sees(page, '#reading', 'Shard 42 in round 100 · Entries 11 · Followers sent 55%');
  await assertNothingSticksOut(page);

  await page.selectOption('#shown-shards', 'The 20 whose finality trails most');
  await sees(page, '#shards tbody tr:first-child td:first-child', '80');
  assert.equal(await rows(page, '#shards'), 20);
  assert.equal(await page.locator('#map-entries .shard-axis text').count(), 20);
});

it('puts entries in the round in which they were made', chain(), async (page) => {
  await pointAt(page, 'entries', 10.5 / 24, 0.1);
  await sees(page, '#reading', 'Shard 0 in round 10 · Entries 11 · Followers sent 25%');
  await pointAt(page, 'entries', 23.5 / 24, 0.1);
  await sees(page, '#reading', 'Entries not known · Followers sent 55%');
});

it('narrows a game turn by turn, and keeps the one that a visitor picks', chain(), async (page, documents) => {
  await sees(page, '#verdict', 'No claim has been disputed');
  const [top, step] = [segment(0, 0, 256, true), segment(2, 70, 71, false)];
  const move = (list, status, ...opened) => play(documents, list, { name: 'lie', status, segments: [top, ...opened] });

  const lie = move('live', 'live', segment(1, 64, 80, false));
  await sees(page, '#verdict', 'Turn 1: the claim falls unless somebody answers for steps 64–79');
  assert.equal(await page.locator('.unplayed').count(), 1);
  move('live', 'live', segment(1, 64, 80, true), step);
  await sees(page, '.segment[data-status="waiting"]', 'step 70');
  const [first, second, third] = (await boxes(page, '.card')).map((card) => card.width);
  assert(first > second && second > third);
  move('ended', 'fallen', segment(1, 64, 80, true), step);
  await sees(page, '#verdict', 'The claim fell. It was cornered at step 70');

  const decoys = [0, 16, 32, 48, 64, 80].map((from) => segment(1, from, from + 16, true));
  const truth = play(documents, 'live', { name: 'truth', status: 'live', segments: [top, ...decoys] });
  await page.click(`#games [data-claim="${truth}"]`);
  await sees(page, '#verdict', 'Turn 1 is answered');
  const cards = (await boxes(page, '.card')).slice(1);
  assert(cards.length === 6 && cards.slice(1).every((card, at) => card.left > cards[at].right));

  await page.click(`#games [data-claim="${lie}"]`);
  await sees(page, '#verdict', 'cornered at step 70');
  documents.games.ended = [];
  delete documents[`games/${lie}`];
  await page.locator(`#games [data-claim="${lie}"]`).waitFor({ state: 'detached' });
  await sees(page, '#verdict', 'cornered at step 70');
  await page.click('#follow');
  await sees(page, '#verdict', 'Turn 1 is answered');
  documents.games.live = [];
  await sees(page, '#verdict', 'No claim has been disputed');
  assert.equal(await page.locator('.segment').count(), 0);
});

it('gives the verdict of a game whose tree is pruned', chain(), async (page, documents) => {
  const segments = [segment(0, 0, 9, true), segment(1, 3, 4, false)];
  delete documents[`games/${play(documents, 'ended', { name: 'old', status: 'fallen', segments })}`];
  await sees(page, '#claim', 'no longer has the state');
  await sees(page, '#verdict', 'nobody answered for an opening');
});

it('shows whatever comes from the chain as text', chain(), async (page, documents) => {
  const hostile = `<img id="planted" src="x" onerror="alert(1)"></td><b id="planted">${'W'.repeat(500)}`;
  const account = { balance: hostile, final_balance: hostile, nonce: 0, next_nonce: 0 };
  Object.assign(documents.chain, { title: hostile, token: hostile });
  Object.assign(documents.health, { node: hostile, problem: hostile });
  Object.assign(documents.seats[0], { status: hostile, owner: hostile });
  Object.assign(documents.governance, {
    pending: [hostile],
    motions: [{ motion: 0, ayes: 1, nays: 0, threshold: 2, call: hostile }],
  });
  play(documents, 'ended', { name: 'odd', status: hostile, segments: [segment(0, 0, 9, true)] });
  documents.search = {
    address: hostile, root: account, unanswered: [],
    shards: [{ shard: 0, account, transaction: { status: 'rejected', cause: hostile } }],
  };
  await searchFor(page, '//Bob');
  const places = '#title #link #trouble #shards #seats #seat-counts #pending #motions #verdict #games #found';
  for (const place of places.split(' ')) await sees(page, place, hostile);
  assert.equal(await page.locator('#planted').count(), 0);
  await assertNothingSticksOut(page);
});

it('says when the node is gone, hangs, stalls or has a new chain', chain(), async (page, documents, mock) => {
  const { health } = documents;
  const isWell = () => page.locator('body:not(.stale) #trouble[hidden]').waitFor({ state: 'attached' });
  await sees(page, '#title', 'Development');
  for (const [change, words] of [
    [{ problem: 'lost the node', seconds_since_answer: 5 }, /node is gone.* 5 seconds ago.*lost the node/],
    [{ seconds_since_answer: 12 }, 'has not answered for 12 seconds'],
    [{ seconds_since_block: 180 }, 'no new block for 3 minutes'],
  ]) {
    documents.health = { ...health, ...change };
    await sees(page, '.stale #trouble', words);
    assert.equal(await rows(page, '#shards'), 4);
  }
  documents.health = health;
  await isWell();
  mock.hangsUp = true;
  await sees(page, '#trouble', 'The explorer does not answer');
  mock.hangsUp = false;
  await isWell();

  assert(await page.locator('#new-chain').isHidden());
  Object.assign(documents, chain({ shards: 2, rounds: 1 }));
  documents.chain.name = hash('another block 1');
  await sees(page, '#new-chain', 'new chain');
  assert.equal(await rows(page, '#shards'), 2);
});

const waiting = { health: { ...chain().health, problem: 'cannot reach a node' } };
it('waits for a node, and takes its first block for no new chain', waiting, async (page, documents) => {
  await sees(page, '#trouble', 'There is no node yet');
  Object.assign(documents, chain({ rounds: 1 }));
  Object.assign(documents.chain, { name: documents.chain.genesis, title: 'At genesis' });
  await sees(page, '#title', 'At genesis');
  Object.assign(documents, chain({ rounds: 2 }));
  await sees(page, '#title', 'Development');
  assert(await page.locator('#new-chain').isHidden());
});

const seatsFirst = { ...chain(), chain: undefined };
it('gives the bonds in tokens once it knows the token', seatsFirst, async (page, documents) => {
  await sees(page, '#seats', '1,000,000,000,000,000 units');
  documents.chain = chain().chain;
  await sees(page, '#seats', '1,000 F2S');
});

it('searches, and never sends a secret phrase', chain(), async (page, documents, mock) => {
  const account = (balance) => ({ balance, final_balance: '0', nonce: 7, next_nonce: 0 });
  const inShard = (shard, balance) => ({ shard, account: account(balance), transaction: null });
  await sees(page, '#seats', 'member');
  documents.search = {
    address: BOB, root: account('1'), unanswered: [3],
    shards: [inShard(0, '0'), inShard(1, '340282366920938463463374607431768211455')],
  };
  await searchFor(page, ` ${BOB} `);
  await sees(page, '#found', 'It has 1 seat: 1.');
  await sees(page, '#found', 'No answer came for shard 3.');
  assert.deepEqual(await page.locator('#found td:nth-child(2)').allTextContents(),
    ['0.000000000001 F2S', '340,282,366,920,938,463,463,374,607.431768211455 F2S']);

  documents.search = { address: 'nobody', root: account('0'), unanswered: [], shards: [inShard(0, '0')] };
  await searchFor(page, hash('unknown'));
  await sees(page, '#found', 'Nothing was found');
  documents.search = { refusal: 429, error: 'other searches are running' };
  await searchFor(page, '//Bob');
  await sees(page, '#found', 'The search failed: other searches are running.');
  await searchFor(page, 'twelve secret words');
  await sees(page, '#found', 'Give an SS58 address');
  assert(!mock.asked.some((url) => url.includes('secret')));
});

it('fits a phone', chain(), async (page, documents) => {
  const segments = [segment(0, 0, 256, true), segment(1, 64, 80, false)];
  play(documents, 'live', { name: 'lie', status: 'live', segments });
  await sees(page, '.segment', 'steps 64–79');
  await page.setViewportSize({ width: 380, height: 800 });
  await page.waitForFunction(`[...document.querySelectorAll('canvas, .card')]
    .every((each) => each.getBoundingClientRect().right <= innerWidth)`);
  await assertNothingSticksOut(page);
});

test('the page', async (suite) => {
  const browser = await launch();
  suite.after(() => browser.close());
  for (const { name, documents, check } of cases) {
    await suite.test(name, async (each) => {
      const mock = await serve(documents);
      each.after(mock.stop);
      const { page, faults } = await open(browser, mock.url, PATIENCE_MS);
      try {
        await check(page, documents, mock);
      } finally {
        await page.close();
        // A fault is the likelier cause of any other failure.
        assert.deepEqual(faults, []);
      }
    });
  }
});
