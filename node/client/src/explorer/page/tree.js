// One game as a tree. Each turn is a row, in which an opened child of the row above is enlarged.

import { count, steps } from './text.js';

const GUTTER = 52;
const CARD = { height: 64, leaf: 46, gap: 6, strip: 12, padding: 8 };
const ROW = CARD.height + 34;
/** The part of its room that a card of the last turn takes, if it stays this wide. */
const NARROWEST = { part: 0.42, width: 210 };
/** About what a character of a card takes. */
const CHARACTER = 6.6;

const key = (segment) => `${segment.turn}:${segment.from_step}`;

function status(segment, dispute) {
  if (segment.turn === 0) return 'claimed';
  if (segment.answered) return 'answered';
  return { live: 'waiting', fallen: 'fallen' }[dispute.status] ?? 'cancelled';
}

/** What is said of a segment, at falling lengths. */
function captions(segment, dispute) {
  const seat = `seat ${segment.seat}`;
  if (segment.turn === 0) return [`claimed by ${seat}`, seat];
  const outcome = {
    answered: segment.children.length > 0 ? 'answered' : 'proved',
    waiting: 'waiting',
  }[status(segment, dispute)] ?? 'no answer';
  return [`opened by ${seat} · ${outcome}`, `${seat} · ${outcome}`, outcome];
}

const fitting = (texts, width) => texts.find((it) => it.length * CHARACTER <= width) ?? '';

/** The segments as nodes, each with its card's `left`, `width` and `top`. */
function layOut({ segments, turns }, width) {
  const parentOf = ({ turn, from_step: step }) =>
    segments.find((it) => it.turn === turn - 1 && it.from_step <= step && step < it.to_step);
  const root = d3.stratify().id(key).parentId((it) => (it.turn > 0 ? key(parentOf(it)) : null))(segments);
  d3.partition().size([width - GUTTER, 1])(root.count());
  return root.each((node) => {
    const room = node.x1 - node.x0 - CARD.gap;
    const narrowed = room * (1 - (1 - NARROWEST.part) * node.depth / turns);
    node.width = Math.max(narrowed, Math.min(room, NARROWEST.width));
    node.left = GUTTER + (node.x0 + node.x1 - node.width) / 2;
    node.top = 1 + node.depth * ROW;
  }).descendants();
}

/** The places of a card's children, by their first steps. */
function strip({ data, left, width }) {
  const ends = [left + CARD.padding, left + width - CARD.padding];
  return d3.scaleBand(data.children.map((child) => child.from_step), ends).paddingInner(0.14);
}

const stripTop = (node) => node.top + CARD.height - CARD.padding - CARD.strip;

/** From a segment's place in its parent's strip to its own card. */
function funnel(node) {
  if (!node.parent) return null;
  const places = strip(node.parent);
  const start = places(node.data.from_step);
  return d3.area().curve(d3.curveBumpY).x0((it) => it[0]).x1((it) => it[1]).y((it) => it[2])([
    [start, start + places.bandwidth(), stripTop(node.parent) + CARD.strip],
    [node.left + CARD.padding, node.left + node.width - CARD.padding, node.top],
  ]);
}

function makeCard(enter) {
  const card = enter.append('g').attr('class', 'segment');
  card.append('title');
  card.append('path').attr('class', 'funnel');
  card.append('rect').attr('class', 'card').attr('rx', 8);
  for (const line of ['steps', 'who']) card.append('text').attr('class', line);
  return card;
}

function drawCards(svg, nodes, dispute) {
  const cards = svg.selectAll('.segment').data(nodes, (node) => node.id)
    .join(makeCard)
    .attr('data-status', (node) => status(node.data, dispute));
  cards.select('title').text(({ data }) =>
    `${steps(data)}, ${captions(data, dispute)[0]}\nfrom ${data.before}\nto ${data.root}`);
  cards.select('.funnel').attr('d', funnel);
  cards.select('.card')
    .attr('x', (node) => node.left).attr('y', (node) => node.top)
    .attr('width', (node) => node.width)
    .attr('height', (node) => (node.data.children.length > 0 ? CARD.height : CARD.leaf));
  const line = (name, below, texts) => cards.select(name)
    .attr('x', (node) => node.left + node.width / 2).attr('y', (node) => node.top + below)
    .text((node) => fitting(texts(node.data), node.width));
  line('.steps', 19, (it) => [steps(it), `${count(it.from_step)}…`]);
  line('.who', 35, (it) => captions(it, dispute));

  cards.each(function (node) {
    const places = strip(node);
    const opened = d3.index(node.children ?? [], (it) => it.data.from_step);
    d3.select(this).selectAll('.child').data(node.data.children)
      .join((enter) => enter.append('rect').attr('class', 'child').call((it) => it.append('title')))
      .attr('x', (child) => places(child.from_step)).attr('y', stripTop(node))
      .attr('width', places.bandwidth()).attr('height', CARD.strip).attr('rx', 2)
      .attr('data-status', ({ from_step: step }) =>
        (opened.has(step) ? status(opened.get(step).data, dispute) : null))
      .select('title').text((child) => `${steps(child)}\nto ${child.root}`);
  });
}

/** With no tree, it draws nothing. */
export function showTree(dispute, tree) {
  const svg = d3.select('#tree');
  const { width } = svg.node().getBoundingClientRect();
  const nodes = tree ? layOut(tree, width) : [];
  const played = d3.max(nodes, (node) => node.depth);
  const rows = tree ? d3.range(1 + (dispute.status === 'live' ? tree.turns : played)) : [];
  svg.attr('height', Math.max(0, (rows.length - 1) * ROW + CARD.height + 2));

  svg.selectAll('.turn').data(rows).join('text').attr('class', 'turn')
    .attr('y', (turn) => turn * ROW + 27)
    .text((turn) => (turn === 0 ? 'Claim' : `Turn ${turn}`));
  const room = (width - GUTTER) * NARROWEST.part;
  svg.selectAll('.unplayed').data(rows.filter((turn) => turn > played))
    .join('rect').attr('class', 'unplayed').attr('rx', 8)
    .attr('x', (width + GUTTER - room) / 2).attr('y', (turn) => 1 + turn * ROW)
    .attr('width', room).attr('height', CARD.leaf);
  drawCards(svg, nodes, dispute);
}
