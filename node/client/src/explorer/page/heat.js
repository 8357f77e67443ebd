// The oracle's figures as heat maps, with a row for each shard and a column for each round.

import { count, percent, write } from './text.js';

const MARGIN = { left: 32, bottom: 20 };
/** A map is about this high, unless its rows would be thicker or thinner than these. */
const HEIGHT = 400;
const ROW = { most: 36, least: 2 };
const LABEL_HEIGHT = 14;
/** A young chain fills its maps from the left. */
const LEAST_COLUMNS = 24;
const NO_DATA = '#182031';
/** A shard stands out if it got this many even parts of the followers, over these last rounds. */
const FAVOUR = { rounds: 4, parts: 1.5 };
const HINT = 'Each row is a shard, and each column a round. Point at a cell for its figures.';

const ramp = (...colours) => d3.piecewise(d3.interpolateLab, colours);
const fromZero = (colours) => (values) => d3.scaleSequential([0, d3.max(values) || 1], colours);
const honesty = ramp('#ff6b6b', '#c44a5e', '#3c5a78', '#3a9a9c', '#4fd1c0');
/** Turns red under the shards' mean target. */
const share = (_, target) => d3.scaleDiverging([0, target, 1], honesty);

/** `lags` marks a figure that the oracle publishes some rounds after the one that it is about. */
const MAPS = [
  { field: 'entries', name: 'Entries', lags: true, format: count,
    scale: fromZero(ramp('#1a2238', '#5b4bb7', '#c9a2ff', '#f6ecff')) },
  { field: 'followers', name: 'Followers sent', format: percent,
    scale: fromZero(ramp('#1a2238', '#6d4a3a', '#e08a2e', '#ffe08a')) },
  { field: 'estimate', name: 'Honest share: estimate', lags: true, format: percent, scale: share },
  { field: 'target', name: 'Honest share: target', format: percent, scale: share },
];

/** The maps' shared frame, with the figure of any cell. */
function grid({ lag, rounds }, ids) {
  const published = d3.index(rounds, (it) => it.round);
  const last = rounds.at(-1).round;
  // The explorer's history has a gap if the node was away for long.
  const first = rounds.find((it) => last - it.round < 2 * rounds.length).round;
  const columns = d3.range(first, Math.max(last + 1, first + LEAST_COLUMNS));
  const value = (map, round, id) => published.get(round + (map.lags ? lag : 0))?.[map.field][id];
  return { ids, columns, value };
}

function makeFigure(enter) {
  const figure = enter.append('figure').attr('id', (map) => `map-${map.field}`);
  const caption = figure.append('figcaption');
  caption.append('b').text((map) => map.name);
  for (const part of ['least', 'ramp', 'most']) caption.append('span').attr('class', part);
  const plot = figure.append('div').attr('class', 'plot');
  plot.append('canvas').style('left', `${MARGIN.left}px`);
  const svg = plot.append('svg').attr('role', 'img')
    .attr('aria-label', (map) => `${map.name}, by shard and round`);
  svg.append('g').attr('class', 'shard-axis').attr('transform', `translate(${MARGIN.left},0)`);
  svg.append('g').attr('class', 'round-axis');
  svg.append('rect').attr('class', 'cursor');
  return figure;
}

/** On a canvas, since 100 shards have too many cells for an element each. */
function paint(canvas, { ids, columns }, { x, y, width, height }, colourAt) {
  const dots = (length) => Math.round(length * devicePixelRatio);
  canvas.attr('width', dots(width)).attr('height', dots(height))
    .style('width', `${width}px`).style('height', `${height}px`);
  const context = canvas.node().getContext('2d');
  const span = (band, key) => {
    const start = dots(band(key));
    return [start, dots(band(key) + band.step()) - start - (band.step() >= 6 ? 1 : 0)];
  };
  for (const [round, id] of d3.cross(columns, ids)) {
    const [[left, wide], [top, high]] = [span(x, round), span(y, id)];
    context.fillStyle = colourAt(round, id);
    context.fillRect(left, top, wide, high);
  }
}

function drawAxes(svg, { ids, columns }, { x, y, width, height }) {
  const every = Math.ceil(d3.tickStep(0, 1.5 * LABEL_HEIGHT / y.step(), 1));
  const labelled = y.step() >= LABEL_HEIGHT ? ids : ids.filter((_, row) => row % every === 0);
  svg.select('.shard-axis').call(d3.axisLeft(y).tickValues(labelled).tickSize(0).tickPadding(6));
  const rounds = d3.ticks(columns[0], columns.at(-1), width / 90).filter(Number.isInteger);
  svg.select('.round-axis').attr('transform', `translate(${MARGIN.left},${height})`)
    .call(d3.axisBottom(x).tickValues(rounds).tickSize(3).tickFormat(count));
}

function drawLegend(figure, map, colour) {
  const [least, most] = d3.extent(colour.domain());
  const stops = d3.quantize(d3.interpolate(least, most), 12).map((it) => colour(it)).join();
  figure.select('.least').text(map.format(least));
  figure.select('.ramp').style('background', `linear-gradient(to right, ${stops})`);
  figure.select('.most').text(map.format(most));
}

/** The cell that the pointer is on, as a round and a shard. */
let pointed = null;

/** Outlines that cell in every map, and spells its figures out. */
function showPointed({ value }, { x, y }) {
  const [round, id] = pointed ?? [];
  const isOn = x(round) !== undefined && y(id) !== undefined;
  const cursors = d3.selectAll('.cursor').attr('display', isOn ? null : 'none');
  if (!isOn) return write(d3.select('#reading'), HINT);
  cursors.attr('x', MARGIN.left + x(round)).attr('y', y(id))
    .attr('width', x.step()).attr('height', y.step());
  const parts = MAPS.map((map) => {
    const figure = value(map, round, id);
    return `${map.name} ${figure === undefined ? 'not known' : map.format(figure)}`;
  });
  write(d3.select('#reading'), `Shard ${id} in round ${count(round)} · ${parts.join(' · ')}`);
}

/** What the maps show of the latest rounds, in a sentence. */
function story(chain, rounds) {
  const active = chain.shards.filter((shard) => !shard.retired);
  const recent = rounds.slice(-FAVOUR.rounds);
  const mean = (field, { id }) => d3.mean(recent, (it) => it[field][id]) ?? 0;
  const favoured = d3.greatest(active, (shard) => mean('followers', shard));
  const even = 1 / active.length;
  const scaled = chain.target_scale < 1
    ? ` The targets cannot all be met, and are scaled to ${percent(chain.target_scale)}.` : '';
  if (!favoured || mean('followers', favoured) < FAVOUR.parts * even) {
    return `No shard stands out: an even part of the followers is ${percent(even)}.${scaled}`;
  }
  const [sent, estimate, target] =
    ['followers', 'estimate', 'target'].map((field) => percent(mean(field, favoured)));
  return `Shard ${favoured.id} gets help: the oracle sends it ${sent} of the followers, where an ` +
    `even part is ${percent(even)}. Its honest share is estimated at ${estimate}, against a ` +
    `target of ${target}.${scaled}`;
}

export function showHeat(chain, history, shards) {
  const hasData = shards.length > 0 && history?.rounds.length > 0;
  const figures = d3.select('#maps').selectAll('figure').data(hasData ? MAPS : []).join(makeFigure);
  write(d3.select('#rescue'), hasData ? story(chain, history.rounds) : 'No rounds yet.');
  if (!hasData) return write(d3.select('#reading'), '');

  const cells = grid(history, shards.map((shard) => shard.id));
  const row = Math.max(ROW.least, Math.min(ROW.most, Math.floor(HEIGHT / shards.length)));
  const [width, height] = [figures.node().clientWidth - MARGIN.left, row * shards.length];
  const [x, y] = [d3.scaleBand(cells.columns, [0, width]), d3.scaleBand(cells.ids, [0, height])];
  const frame = { x, y, width, height };
  const target = d3.mean(chain.shards.filter((it) => !it.retired), (it) => it.target_share) ?? 0;

  figures.each(function (map) {
    const figure = d3.select(this);
    const at = (round, id) => cells.value(map, round, id);
    const colour = map.scale(d3.cross(cells.columns, cells.ids, at), target).unknown(NO_DATA);
    paint(figure.select('canvas'), cells, frame, (round, id) => colour(at(round, id)));
    drawAxes(figure.select('svg').attr('height', height + MARGIN.bottom), cells, frame);
    drawLegend(figure, map, colour);
  });
  figures.select('svg').on('pointermove pointerdown pointerleave', (event) => {
    const [left, top] = d3.pointer(event);
    const column = Math.floor((left - MARGIN.left) / x.step());
    const cell = [cells.columns[column], cells.ids[Math.floor(top / y.step())]];
    // A finger leaves as soon as it is lifted.
    pointed = event.type === 'pointerleave' && event.pointerType === 'mouse' ? null : cell;
    showPointed(cells, frame);
  });
  showPointed(cells, frame);
}
