// The search for an account or a transaction.

import { Refusal, search } from './api.js';
import { amount, count, plural, table } from './text.js';

/** Anything else is not sent, since it may be a secret phrase. */
const QUERY = /^(\/\/)?[0-9a-z]{1,66}$/i;
const ADVICE = 'Give an SS58 address, 32 bytes of hex, or a development name such as //Bob.';
const MOST_NAMED = 20;

function stage({ status, step, cause }) {
  if (status === 'rejected') return `rejected: ${cause}`;
  return step === undefined ? status : `${status}, in step ${count(step)}`;
}

function some(numbers) {
  const more = numbers.length - MOST_NAMED;
  return numbers.slice(0, MOST_NAMED).join(', ') + (more > 0 ? ` and ${count(more)} more` : '');
}

const isUsed = (account) =>
  account && (account.balance !== '0' || account.final_balance !== '0' || account.next_nonce > 0);

function showAccount(found, { address, root, shards }, { chain, seats }) {
  const places = [
    { place: 'Root chain', account: root },
    ...shards.map(({ shard, account }) => ({ place: `Shard ${shard}`, account })),
  ].filter(({ account }) => isUsed(account));
  const held = seats.filter((it) => it.owner === address || it.key === address).map((it) => it.seat);
  if (places.length === 0 && held.length === 0) return false;

  found.append('p').text('Account ').append('code').text(address);
  if (held.length > 0) found.append('p').text(`It has ${plural(held.length, 'seat')}: ${some(held)}.`);
  if (places.length > 0) {
    table(found.append('table'), [
      { name: 'Where', kind: 'words', text: (it) => it.place },
      { name: 'Balance', text: (it) => amount(it.account.balance, chain) },
      { name: 'Final balance', text: (it) => amount(it.account.final_balance, chain) },
      { name: 'Nonce', text: (it) => count(it.account.nonce) },
    ], places);
  }
  return true;
}

function showAnswer(found, answer, context) {
  const say = (text) => found.append('p').text(text);
  const known = answer.shards.filter((it) => it.transaction);
  for (const it of known) say(`Transaction in shard ${it.shard}: ${stage(it.transaction)}`);
  if (!showAccount(found, answer, context) && known.length === 0) {
    say('Nothing was found: no funds, no seat, and no transaction that a shard remembers.');
  }
  const silent = [
    ...answer.root ? [] : ['the root chain'],
    ...answer.unanswered.length > 0 ? [`shard ${some(answer.unanswered)}`] : [],
  ];
  if (silent.length > 0) say(`No answer came for ${silent.join(', or for ')}.`).attr('class', 'note');
}

/** Counts the searches, so that a slow answer cannot replace a later one. */
let latest = 0;

export function closeSearch() {
  latest += 1;
  d3.select('#results').property('hidden', true);
}

function emptied() {
  d3.select('#results').property('hidden', false);
  return d3.select('#found').text('');
}

/** `context` gives the `chain` and its `seats`, as they are when an answer comes. */
export function offerSearch(context) {
  d3.select('#close-results').on('click', closeSearch);
  d3.select('#search').on('submit', async (event) => {
    event.preventDefault();
    const [text, turn] = [d3.select('#query').property('value').trim(), ++latest];
    const say = (words) => emptied().append('p').text(words);
    if (!QUERY.test(text)) return say(ADVICE);
    say('Asking every shard…');
    const outcome = await search(text).catch((cause) => cause);
    if (turn !== latest) return;
    if (outcome instanceof Refusal) return say(`The search failed: ${outcome.message}.`);
    if (outcome instanceof Error) return say('The search failed: the explorer does not answer.');
    showAnswer(emptied(), outcome, context());
  });
}
