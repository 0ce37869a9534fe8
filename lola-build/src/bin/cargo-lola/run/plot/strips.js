// The strip of each requirement, which shades where it is in scope and where it is violated.

const requirements = (data.requirements ?? []).map((requirement) => ({
  ...requirement,
  lane: data.lanes.find((lane) => lane.stream === requirement.stream && lane.identity),
}));

// Spans lie on the axis itself. Those that touch on the screen are joined, which keeps a path short.
function shade(pen, { spans }, top, tall) {
  const joined = [];
  for (let at = firstWhere(spans, ([, end]) => end >= view.from); spans[at]?.[0] <= view.to; at++) {
    const [left, right] = spans[at].map(pen.at);
    if (joined.length > 0 && left - joined.at(-1)[1] < 1) joined.at(-1)[1] = right;
    else joined.push([left, right]);
  }
  joined.forEach(([left, right]) => pen.context.rect(left, top, Math.max(right - left, 2), tall));
}

function drawStrip(canvas, requirement) {
  const pen = prepare(canvas, view.from, view.to);
  const [top, tall] = [2, pen.height - 4];
  pen.fill(themed("rule"), 1, () => pen.context.rect(LEFT, pen.height / 2 - 0.5, pen.inner, 1));
  pen.fill(themed("scope"), 1, () => shade(pen, requirement.scopes, top, tall));
  if (requirement.lane?.isShown) pen.fill(themed("violation"), 1, () => shade(pen, requirement.violations, top, tall));
  drawPointers(pen);
}

function describeState({ scopes, violations }, position) {
  const coordinate = axisOf(position);
  const covers = ({ spans }) => {
    const span = spans[firstWhere(spans, ([start]) => start > coordinate) - 1];
    return span !== undefined && (coordinate < span[1] || (data.isTimed && span[1] >= data.time.end));
  };
  const hedged = (shading, state) => (shading.gap > 0 ? `${state} here or nearby` : state);
  if (covers(violations)) return hedged(violations, "violated");
  return covers(scopes) ? hedged(scopes, "in scope") : "out of scope";
}

function describeJoining({ scopes, violations }) {
  const gap = Math.max(scopes.gap, violations.gap);
  return gap === 0 ? "" : `; spans up to ${data.isTimed ? seconds(gap) : counted(gap, "position")} apart are joined`;
}

