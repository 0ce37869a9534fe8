// Draws the charts, the axis and the overview for the current view.

const [LEFT, RIGHT] = [84, 14];
const view = { from: 0, to: axisLength, cursor: null, selection: null, entry: null };

function themed(name) {
  return getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);
}

// Clears `canvas`, and returns a pen whose x(position) spans the axis from `left` to `right`.
function prepare(canvas, left, right) {
  // Several instants may share the time at the left edge.
  const [from, to] = [positionAt(data.isTimed ? left - SHORTEST_VIEW / 100 : left), positionAt(right)];
  const [width, height, scale] = [canvas.clientWidth, canvas.clientHeight, devicePixelRatio];
  [canvas.width, canvas.height] = [width * scale, height * scale];
  const context = canvas.getContext("2d");
  context.scale(scale, scale);
  context.font = "11px system-ui, sans-serif";
  context.textBaseline = "middle";
  const inner = Math.max(width - LEFT - RIGHT, 1);
  const at = (coordinate) => LEFT + ((Math.min(Math.max(coordinate, left), right) - left) / (right - left)) * inner;
  const x = (position) => at(axisOf(position));
  const ink = (colour, alpha = 1) => Object.assign(context, { fillStyle: colour, strokeStyle: colour, globalAlpha: alpha });
  // Nothing is drawn narrower than `least` pixels, so that one position in a million still shows.
  const bar = (start, end, top, tall, least = 1) => {
    if ((end > from || start === from) && start < to) context.rect(x(start), top, Math.max(x(end) - x(start), least), tall);
  };
  const fill = (colour, alpha, trace) => {
    ink(colour, alpha).beginPath();
    trace();
    context.fill();
  };
  const label = (text, y) => {
    ink(themed("faint")).textAlign = "right";
    context.fillText(text, LEFT - 6, y, LEFT - 10);
  };
  return { context, height, inner, from, to, at, x, ink, bar, fill, label };
}

// Joins the marks that touch on the screen, which keeps a path short.
function visibleMarks(pen, lane) {
  const joined = [];
  for (let at = firstWhere(lane.marks, ([, last]) => last + 1 > pen.from); lane.marks[at]?.[0] < pen.to; at++) {
    const [first, last] = lane.marks[at];
    if (joined.length > 0 && pen.x(first) - pen.x(joined.at(-1)[1]) < 1) joined.at(-1)[1] = last + POSITION_WIDTH;
    else joined.push([first, last + POSITION_WIDTH]);
  }
  return joined;
}

function drawMarks(pen, lanes, top, tall, tint) {
  const shown = lanes.filter((lane) => lane.isShown).map((lane) => [lane, visibleMarks(pen, lane)]);
  const visible = shown.filter(([, marks]) => marks.length > 0);
  const isNarrow = ([start, end]) => pen.x(end) - pen.x(start) < 4;
  const isCrowded = visible.reduce((sum, [, marks]) => sum + marks.length, 0) > 40;
  // Up to four lanes get a row each, so that none covers another. A few narrow marks become whole lines.
  const rows = Math.min(visible.length, 4);
  const bars = (marks, y, height) => () => marks.forEach(([start, end]) => pen.bar(start, end, y, height, 2));
  visible.forEach(([lane, marks], index) => {
    pen.fill(lane.colour, tint / Math.sqrt(visible.length), bars(marks, 0, pen.height));
    pen.fill(lane.colour, 1, bars(marks, top + ((index % rows) * tall) / rows, tall / rows));
    if (!isCrowded) pen.fill(lane.colour, 0.7, bars(marks.filter(isNarrow), top, pen.height - 2 * top));
  });
}

// What the view shows of a stream, with at most one stretch for each pixel.
function columnsOf(pen, stream) {
  const columns = [];
  // Exact rows add nothing while a bucket is narrower than a pixel.
  const usesWindows = (pen.to - pen.from) / pen.inner < data.bucketWidth;
  eachStretch(Math.floor(pen.from), Math.min(Math.ceil(pen.to), data.length), usesWindows, (start, end, bucket, row) => {
    const [least, greatest, flags] = valuesOf(stream, bucket, row);
    if (data.isTimed && least === null && flags === 0) return;
    end += POSITION_WIDTH - 1;
    const column = { start, end, least: least ?? Infinity, greatest: greatest ?? -Infinity, flags };
    const previous = columns.at(-1);
    if (!previous || pen.x(end) - pen.x(previous.start) > 1.5) return columns.push(column);
    previous.end = end;
    previous.least = Math.min(previous.least, column.least);
    previous.greatest = Math.max(previous.greatest, column.greatest);
    previous.flags |= flags;
  });
  return columns;
}

// Enough digits to tell `value` from `other`.
function tickLabel(value, other) {
  if (Number.isInteger(value) && Math.abs(value) < 1e11) return String(value);
  let digits = 4;
  while (digits < 12 && value !== other && value.toPrecision(digits) === other.toPrecision(digits)) digits++;
  const rounded = Number(value.toPrecision(digits));
  if (!Number.isFinite(rounded)) return value.toExponential(3);
  return Math.abs(rounded) >= 1e11 ? rounded.toExponential() : String(rounded);
}

// Names the variants from `low` to `high`, or only those two where there is no room for all.
function labelVariants(pen, variants, low, high, y) {
  const hasRoom = y(low) - y(high) >= 11 * (high - low);
  variants.forEach((name, place) => {
    if (place === low || place === high || (hasRoom && low < place && place < high)) pen.label(name, y(place));
  });
}

function drawChart(canvas, stream) {
  const pen = prepare(canvas, view.from, view.to);
  const [top, bottom, isBool] = [9, pen.height - 5, stream.type === "Bool"];
  const columns = columnsOf(pen, stream);
  const finite = columns.filter((column) => column.least <= column.greatest);
  const low = isBool ? 0 : Math.min(...finite.map((column) => column.least));
  const high = isBool ? 1 : Math.max(...finite.map((column) => column.greatest));
  // Halving keeps the difference of the greatest floats finite.
  const y = (value) => bottom - (bottom - top) * ((value / 2 - low / 2) / (high / 2 - low / 2) || (low === high ? 0.5 : 0));

  pen.fill(themed("rule"), 1, () => [top, bottom].forEach((edge) => pen.bar(pen.from, pen.to, edge - 0.5, 1)));
  drawMarks(pen, lanesOf(stream), 0, 5, 0.22);
  if (isBool) [["true", top], ["false", bottom]].forEach(([text, edge]) => pen.label(text, edge));
  else if (stream.variants) labelVariants(pen, stream.variants, low, high, y);
  else if (low <= high) [[low, high], [high, low]].forEach(([value, other]) => pen.label(tickLabel(value, other), y(value)));

  // A stretch that spans pixels and values is a band: the page knows only that the values lie in it.
  const isBand = (column) => column.least < column.greatest && pen.x(column.end) - pen.x(column.start) > 3;
  const isPause = (before, after) => pen.x(after.start) - pen.x(before.end) > 6;
  const spans = (test) => () =>
    finite.filter(test).forEach(({ start, end, least, greatest }) => pen.bar(start, end, y(greatest), y(least) - y(greatest), 1.2));
  pen.fill(themed("line"), 0.3, spans(isBand));
  pen.fill(themed("line"), 0.6, spans((column) => !isBand(column)));
  pen.ink(themed("line")).lineWidth = 1.3;
  pen.context.lineJoin = "round";
  pen.context.beginPath();
  finite.forEach((column, at) => {
    const previous = finite[at - 1];
    const isNext = data.isTimed ? previous && !isPause(previous, column) : previous?.end === column.start;
    const isJoined = isNext && !isBand(previous) && !isBand(column);
    const [left, right] = [pen.x(column.start), pen.x(column.end)];
    for (const edge of column.least < column.greatest ? ["least", "greatest"] : ["least"]) {
      pen.context.moveTo(isJoined ? pen.x(previous.end) : left, y(isJoined ? previous[edge] : column[edge]));
      if (isJoined) pen.context.lineTo(left, y(previous[edge]));
      pen.context.lineTo(left, y(column[edge]));
      pen.context.lineTo(right, y(column[edge]));
    }
  });
  pen.context.stroke();
  if (data.isTimed) drawPauses(pen, columns, y, isPause);

  const flagged = (flag, from, tall) => () =>
    columns.filter((column) => column.flags & flag).forEach(({ start, end }) => pen.bar(start, end, from, tall, 2));
  pen.fill(themed("faint"), 0.45, flagged(HAS_NAN, top, bottom - top));
  pen.fill(themed("ink"), 1, flagged(HAS_INFINITY, top - 4, 12));
  pen.fill(themed("ink"), 1, flagged(HAS_NEGATIVE_INFINITY, bottom - 8, 12));
  drawPointers(pen);
}

// A value that stands alone is a dot, and a pale line holds it until the next. So a silent sensor shows.
function drawPauses(pen, columns, y, isPause) {
  const end = { start: Math.min(pen.to, data.time.end ? positionAt(data.time.end) : data.length - 1) };
  const paused = columns.map((column, at) => [column, columns[at + 1] ?? end, columns[at - 1]]).filter(([{ least, greatest }]) => least <= greatest);
  const middle = ({ least, greatest }) => y(least / 2 + greatest / 2);
  pen.fill(themed("line"), 0.3, () =>
    paused.filter(([column, next]) => isPause(column, next)).forEach(([column, next]) => pen.bar(column.end, next.start, middle(column) - 0.5, 1)));
  const isAlone = ([column, next, previous]) => (next === end || isPause(column, next)) && (!previous || isPause(previous, column));
  const isPoint = ([{ start, least, greatest }]) => least === greatest && start >= pen.from;
  pen.fill(themed("line"), 1, () =>
    paused.filter(isAlone).filter(isPoint).forEach(([column]) => pen.context.rect(pen.x(column.start) - 1.5, middle(column) - 1.5, 3, 3)));
}

function drawPointers(pen) {
  const { entry, selection, cursor } = view;
  if (entry) pen.fill(entry.lane.colour, 0.2, () => pen.bar(entry.first, entry.last + POSITION_WIDTH, 0, pen.height, 3));
  if (selection) pen.fill(themed("line"), 0.2, () => pen.bar(...selection.map(positionAt), 0, pen.height));
  if (cursor !== null) pen.fill(themed("ink"), 0.6, () => pen.bar(cursor + POSITION_WIDTH / 2, cursor + POSITION_WIDTH / 2, 0, pen.height));
}

function drawAxis(canvas) {
  const pen = prepare(canvas, view.from, view.to);
  pen.label(data.time?.name.slice(0, 14) ?? "position", 12);
  const sample = data.time ? (data.time.buckets.at(-1) ?? "") : String(data.length);
  const room = ((pen.context.measureText(sample).width + 50) / pen.inner) * (view.to - view.from);
  const leastStep = Math.max(room, data.isTimed ? 1e-9 : 1);
  const decade = 10 ** Math.floor(Math.log10(leastStep));
  // The page has the label at the start of each bucket, and buckets are a power of two wide.
  const isByBucket = data.time && !data.isTimed && data.bucketWidth > 1;
  const step = isByBucket ? 2 ** Math.ceil(Math.log2(leastStep)) : decade * [1, 2, 5, 10].find((k) => k * decade >= leastStep);
  pen.context.textAlign = "left";
  for (let tick = Math.ceil(view.from / step); tick * step < Math.min(view.to, axisOf(data.length)); tick++) {
    const text = data.isTimed ? seconds((tick * step).toPrecision(14)) : data.time ? timeAt(tick * step) : String(tick * step);
    if (text === null) continue;
    const x = pen.at(tick * step);
    pen.context.fillRect(x, 6, 1, 18);
    if (x + pen.context.measureText(text).width < LEFT + pen.inner + RIGHT - 4) pen.context.fillText(text, x + 4, 12);
  }
}

function drawOverview(canvas) {
  const pen = prepare(canvas, 0, axisLength);
  pen.label("whole log", pen.height / 2);
  pen.fill(themed("rule"), 0.6, () => pen.bar(0, pen.to, 0, pen.height));
  drawMarks(pen, data.lanes, 3, pen.height - 6, 0);
  pen.ink(themed("ink")).beginPath();
  pen.bar(positionAt(view.from), positionAt(view.to), 0.5, pen.height - 1, 3);
  pen.context.stroke();
}

