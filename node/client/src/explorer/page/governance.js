// Pending parameters, and the council's open motions.

import { plural, write } from './text.js';

const tally = ({ motion, ayes, nays, threshold }) =>
  `Motion ${motion}: ${ayes} for and ${nays} against; it needs ${threshold}`;

export function showGovernance(governance) {
  const { error, council, pending = [], motions = [] } = governance ?? {};
  const size = council === undefined ? '' : `The council has ${plural(council, 'member')}`;
  write(d3.select('#council'), error ? `It cannot be read: ${error}` : size);
  d3.select('#governance .scroll').property('hidden', council === undefined);

  d3.select('#pending').selectAll('li').data(pending).join('li').call(write, (line) => line);
  const items = d3.select('#motions').selectAll('li').data(motions, (it) => it.motion).join((enter) =>
    enter.append('li').call((item) => ['p', 'code'].forEach((tag) => item.append(tag))));
  items.select('p').call(write, tally);
  items.select('code').call(write, (it) => it.call);
}
