// The bonded seats.

import { amount, count, short, table, write } from './text.js';

export function showSeats(chain, seats) {
  const counts = d3.rollups(seats, (all) => all.length, (seat) => seat.status);
  const summary = counts.map(([status, number]) => `${status}: ${count(number)}`).join(' · ');
  write(d3.select('#seat-counts'), summary);
  table(d3.select('#seats'), [
    { name: 'Seat', text: (it) => it.seat },
    { name: 'Status', kind: 'words', text: (it) => it.status },
    { name: 'From epoch', text: (it) => it.first_epoch ?? '' },
    { name: 'Bond', text: (it) => amount(it.bond, chain) },
    { name: 'Owner', kind: 'code', text: (it) => short(it.owner), whole: (it) => it.owner },
    { name: 'Hot key', kind: 'code', text: (it) => short(it.key), whole: (it) => it.key },
  ], seats);
}
