// The data, and what is known of a stream at each position. Position p covers the axis from p to p + 1.

const data = JSON.parse(document.getElementById("data").textContent);
const [HAS_NAN, HAS_INFINITY, HAS_NEGATIVE_INFINITY] = [1, 2, 4];
const COLOURS = ["#d62728", "#e08200", "#8e44ad", "#169c76", "#d6479b", "#8c6d31", "#0f9fb5", "#7f8c1f"];

data.lanes.forEach((lane, index) => Object.assign(lane, { colour: COLOURS[index % COLOURS.length], isShown: true }));
const entries = data.list.map(([lane, first, last, line, time, lastTime, text = data.lanes[lane].text, forKey = ""]) => ({
  lane: data.lanes[lane], first, last, line, time, lastTime, text, forKey,
}));

let exactRows = 0;
const windows = data.windows.map(([start, end]) => ({ start, end, offset: (exactRows += end - start) - (end - start) }));

// The index of the first of the sorted `items` that passes `test`.
function firstWhere(items, test) {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (test(items[middle])) high = middle;
    else low = middle + 1;
  }
  return low;
}

// Whether the page holds the rows around the start of a listed range.
function isExact({ first }) {
  return data.bucketWidth === 1 || windows[firstWhere(windows, ({ end }) => end > first)]?.start <= first;
}

// Calls visit(start, end, bucket, row) on each stretch from `from` to `to`. A stretch is one exact row,
// or else the part of a bucket that lies outside the windows.
function eachStretch(from, to, usesWindows, visit) {
  let next = firstWhere(windows, (window) => window.end > from);
  for (let start = from; start < to; ) {
    const window = usesWindows ? windows[next] : undefined;
    const bucket = Math.floor(start / data.bucketWidth);
    const isInside = window !== undefined && window.start <= start;
    const end = isInside ? start + 1 : Math.min((bucket + 1) * data.bucketWidth, window?.start ?? to, to);
    visit(start, end, bucket, isInside ? window.offset + start - window.start : null);
    if (end === window?.end) next++;
    start = end;
  }
}

// The least and greatest finite value of a stretch, or null, and the flags for other values.
function valuesOf(stream, bucket, row) {
  if (row === null || stream.spans) return [stream.least[bucket], (stream.greatest ?? stream.least)[bucket], stream.flags?.[bucket] ?? 0];
  const value = stream.exact[row];
  if (typeof value !== "string") return [value, value, 0];
  return [null, null, value === "NaN" ? HAS_NAN : value === "Infinity" ? HAS_INFINITY : HAS_NEGATIVE_INFINITY];
}

// An instant at which the stream has no value shows the latest one before it.
function describeValue(stream, position) {
  const own = describeOwnValue(stream, position);
  if (own || !data.isTimed) return own || "unknown";
  for (let before = position; before > 0; ) {
    before = stretchAt(before - 1)[0];
    const value = describeOwnValue(stream, before);
    if (value) return `${value}, since ${stretchAt(before)[1] > before ? "about " : ""}${seconds(axisOf(before))}`;
  }
  return "no value yet";
}

function describeOwnValue(stream, position) {
  const parts = [];
  eachStretch(position, position + 1, true, (start, end, bucket, row) => {
    const [least, greatest, flags] = valuesOf(stream, bucket, row);
    const show = (value) => stream.variants?.[value] ?? String(stream.type === "Bool" ? value === 1 : value);
    if (least !== null) parts.push(least === greatest ? show(least) : `${show(least)} to ${show(greatest)}`);
    parts.push(...["NaN", "inf", "-inf"].filter((_, bit) => flags & (1 << bit)));
  });
  return parts.join(", ");
}

// The time label of a position, or null if the page does not hold it.
function timeAt(position) {
  let label = null;
  eachStretch(position, position + 1, true, (start, end, bucket, row) => {
    if (row !== null) label = data.time.exact[row];
    else if (position % data.bucketWidth === 0) label = data.time.buckets[bucket];
  });
  return label;
}

// The first and last position that the page cannot tell from this one.
function stretchAt(position) {
  let [first, last] = [position, position];
  eachStretch(position, position + 1, true, (start, end, bucket, row) => {
    if (row === null) [first, last] = [bucket * data.bucketWidth, Math.min((bucket + 1) * data.bucketWidth, data.length) - 1];
  });
  return [first, last];
}

function describePosition(position) {
  const [first, last] = stretchAt(position);
  if (data.isTimed) return describeTimes(axisOf(first), axisOf(last));
  return describeRange(first, last) + (data.time ? `, ${data.time.name} ${timeAt(first)}` : "");
}

function describeRange(first, last) {
  return first === last ? `position ${first}` : `positions ${first}–${last}`;
}

// The lanes of the triggers and streams that depend on `stream`.
function lanesOf(stream) {
  if (!stream.lanes) {
    const reached = new Set([stream.id]);
    for (const id of reached) data.readers[id].forEach((reader) => reached.add(reader));
    stream.lanes = data.lanes.filter((lane) => reached.has(lane.stream) || (lane.stream === null && stream.isInput));
  }
  return stream.lanes;
}

