// Where positions lie along the axis. For a timed spec they are instants, and the axis is in seconds.

// The positions whose time the page holds, in order. Those between them are spread evenly.
const knots = !data.isTimed || data.length === 0 ? [] : [
  ...data.time.buckets.map((time, bucket) => [bucket * data.bucketWidth, time]),
  ...windows.flatMap(({ start, end, offset }) => data.time.exact.slice(offset, offset + end - start).map((time, row) => [start + row, time])),
  ...entries.flatMap((entry) => [[entry.first, entry.time], [entry.last, entry.lastTime]]).filter(([position]) => position < data.length),
  [data.length - 1, data.time.last],
  [data.length, Math.max(data.time.last * 1.005, data.time.end ?? 0) || 1],
].map((knot) => knot.map(Number)).sort(([a], [b]) => a - b);

const axisLength = knots.at(-1)?.[1] ?? Math.max(data.length, 1);
// A position fills a stretch of the axis, and an instant is a point on it.
const POSITION_WIDTH = data.isTimed ? 0 : 1;
const SHORTEST_VIEW = data.isTimed ? Math.max(1e-8, axisLength * 1e-12) : 8;

// Finds `value` in one column of the knots, and reads the other there.
function interpolate(value, from, to) {
  if (knots.length === 0) return value;
  const next = firstWhere(knots, (knot) => knot[from] > value);
  const [before, after] = [knots[next - 1], knots[next]];
  if (!before || !after) return (before ?? after)[to];
  return before[to] + ((after[to] - before[to]) * (value - before[from])) / (after[from] - before[from]);
}

const axisOf = (position) => interpolate(position, 0, 1);
const positionAt = (coordinate) => interpolate(coordinate, 1, 0);
const seconds = (time) => `${Number(Number(time).toFixed(9))} s`;
const describeTimes = (first, last) => (first === last ? seconds(first) : `${seconds(first)} to ${seconds(last)}`);

