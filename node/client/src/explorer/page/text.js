// Numbers in words, and tables. All that comes from the chain goes into the page as text.

export const count = d3.format(',');
export const percent = d3.format('.1~%');

export const plural = (number, noun) => `${count(number)} ${noun}${number === 1 ? '' : 's'}`;

/** The ends of a hash or an address. */
export const short = (text) => (text.length > 16 ? `${text.slice(0, 8)}…${text.slice(-6)}` : text);

/** The steps of a range, whose `to_step` is the one after its last. */
export function steps({ from_step: from, to_step: to }) {
  return to - from === 1 ? `step ${count(from)}` : `steps ${count(from)}–${count(to - 1)}`;
}

export function duration(seconds) {
  if (seconds < 120) return plural(seconds, 'second');
  const minutes = Math.floor(seconds / 60);
  return minutes < 120 ? plural(minutes, 'minute') : plural(Math.floor(minutes / 60), 'hour');
}

/** A decimal string of the smallest unit, in tokens and with no digit lost. */
export function amount(units, { token, decimals }) {
  if (!/^\d+$/.test(units)) return units;
  const unit = 10n ** BigInt(decimals);
  const whole = (BigInt(units) / unit).toLocaleString('en-US');
  const part = String(BigInt(units) % unit).padStart(decimals, '0').replace(/0+$/, '');
  return `${whole}${part && `.${part}`} ${token}`;
}

/** Fills a `dl` with pairs of a name and a number. */
export function figures(list, pairs) {
  const items = list.selectAll('div').data(pairs).join((enter) =>
    enter.append('div').call((item) => ['dt', 'dd'].forEach((tag) => item.append(tag))));
  items.select('dt').text(([name]) => name);
  items.select('dd').text(([, number]) => count(number));
}

/** Sets an element's text only if it differs, which keeps what a visitor has selected there. */
export function write(selection, text) {
  selection.each(function (datum) {
    const wanted = String(typeof text === 'function' ? text(datum) : text);
    if (this.textContent !== wanted) this.textContent = wanted;
  });
}

/**
 * Fills a `table`. A column has a `name` and a row's `text`. It may have a `kind` (`words`, `code`
 * or `bar`), a `hint` about itself, a row's `whole` text, and the `part` of its bar that is filled.
 */
export function table(element, columns, rows) {
  const part = (tag) => element.selectAll(tag).data([null]).join(tag);
  part('thead').selectAll('tr').data([null]).join('tr').selectAll('th').data(columns).join('th')
    .attr('scope', 'col')
    .attr('class', (column) => column.kind)
    .attr('title', (column) => column.hint)
    .call(write, (column) => column.name);
  part('tbody').selectAll('tr').data(rows).join('tr')
    .selectAll('td').data((row) => columns.map((column) => ({ row, column }))).join('td')
    .attr('class', ({ column }) => column.kind)
    .attr('title', ({ row, column }) => column.whole?.(row))
    .style('--part', ({ row, column }) => column.part && `${100 * column.part(row)}%`)
    .call(write, ({ row, column }) => column.text(row));
}
