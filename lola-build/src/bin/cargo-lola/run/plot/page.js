// Builds the page and answers the user. Text from the spec or the log is only ever set as text.

const ENTRIES_AT_A_TIME = 200;
const byId = (id) => document.getElementById(id);
const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;

function add(parent, tag, properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

document.title = byId("title").textContent = `${data.spec} on ${data.log}`;
byId("headline").textContent = data.headline;
Object.assign(byId("failure"), { hidden: !data.failure, textContent: `Not all of the log was read.\n${data.failure}` });

// Adds a caption with a name and remarks, and returns the element for the value under the pointer.
function addCaption(figure, name, remarks, description) {
  const caption = add(figure, "figcaption");
  add(caption, "b", { textContent: name, title: name });
  add(caption, "small", { textContent: remarks });
  if (description) add(caption, "span", { className: "text description", textContent: description, title: description });
  return add(caption, "output");
}

const strips = requirements.map((requirement) => {
  const { name, id, severity, description, text } = requirement;
  const figure = add(byId("charts"), "figure", { className: "strip" });
  const remarks = `requirement${id === name ? "" : ` ${id}`}, ${severity}${describeJoining(requirement)}`;
  const readout = addCaption(figure, name, remarks, description ?? text);
  return { requirement, readout, canvas: add(figure, "canvas") };
});

byId("legend").hidden = strips.length === 0;

const charts = data.streams.map((stream) => {
  const figure = add(byId("charts"), "figure", { className: stream.type === "Bool" ? "flat" : "" });
  const remarks = `${stream.isInput ? "input" : "output"}, ${stream.type}${stream.spans ? `, least and greatest of its ${stream.spans}` : ""}`;
  const readout = addCaption(figure, stream.name, remarks, stream.description);
  return { stream, readout, canvas: add(figure, "canvas") };
});
if (data.leftOut > 0) {
  add(byId("charts"), "p", { textContent: `Left out: ${counted(data.leftOut, "stream")}. Choose others with --plot-streams.` });
}

function draw() {
  drawOverview(byId("overview"));
  drawAxis(byId("axis"));
  const isOnScreen = ({ top, bottom }) => bottom > -200 && top < innerHeight + 200;
  for (const { requirement, readout, canvas } of strips.filter(({ canvas }) => isOnScreen(canvas.getBoundingClientRect()))) {
    drawStrip(canvas, requirement);
    readout.textContent = view.cursor === null ? "" : describeState(requirement, view.cursor);
  }
  for (const { stream, readout, canvas } of charts.filter(({ canvas }) => isOnScreen(canvas.getBoundingClientRect()))) {
    drawChart(canvas, stream);
    readout.textContent = view.cursor === null ? "" : describeValue(stream, view.cursor);
  }
  const shown = data.isTimed ? describeTimes(view.from, Math.min(view.to, data.time.end ?? data.time.last)) : describeRange(Math.floor(view.from), Math.ceil(view.to) - 1);
  const whole = data.length === 0 ? "no rows" : shown;
  const coarse = data.bucketWidth > 1 ? `; least and greatest of each ${data.bucketWidth} ${data.isTimed ? "instants" : "rows"}` : "";
  const exact = windows.length === 0 ? "" : `, exact near ${entries.every(isExact) ? "" : "the first "}alarms`;
  byId("range").textContent = view.cursor === null ? whole + coarse + exact : describePosition(view.cursor);
}

let frame = null;
function redraw() {
  frame ??= requestAnimationFrame(() => {
    frame = null;
    draw();
  });
}

function show(from, span) {
  const whole = axisLength;
  const fitted = Math.min(Math.max(span, SHORTEST_VIEW), whole);
  view.from = Math.min(Math.max(from - (fitted - span) / 2, 0), whole - fitted);
  view.to = Math.min(view.from + fitted, whole);
  redraw();
}

const viewSpan = () => view.to - view.from;
const showWhole = () => show(0, axisLength);
const move = (share) => show(view.from + share * viewSpan(), viewSpan());

function zoom(factor, around = view.from + viewSpan() / 2) {
  const span = Math.max(viewSpan() * factor, SHORTEST_VIEW);
  show(around - ((around - view.from) * span) / viewSpan(), span);
}

// How far along the axis the pointer is, from 0 to 1.
function shareAt(event) {
  const { left, width } = event.currentTarget.getBoundingClientRect();
  return Math.min(Math.max((event.clientX - left - LEFT) / (width - LEFT - RIGHT), 0), 1);
}

function makeInteractive(canvas) {
  const pointedAt = (event) => view.from + shareAt(event) * viewSpan();
  let drag = null;
  canvas.onpointerdown = (event) => {
    if (event.button !== 0) return;
    drag = { x: event.clientX, position: pointedAt(event), isMove: event.shiftKey };
    canvas.setPointerCapture(event.pointerId);
  };
  canvas.onpointermove = (event) => {
    const position = pointedAt(event);
    if (drag?.isMove) show(view.from + drag.position - position, viewSpan());
    else if (drag && Math.abs(event.clientX - drag.x) > 4) view.selection = [drag.position, position].sort((a, b) => a - b);
    view.cursor = data.length > 0 ? Math.min(Math.floor(positionAt(position)), data.length - 1) : null;
    redraw();
  };
  canvas.onpointerup = canvas.onpointercancel = (event) => {
    if (view.selection && event.type === "pointerup") show(view.selection[0], view.selection[1] - view.selection[0]);
    drag = view.selection = null;
  };
  canvas.onpointerleave = () => {
    view.cursor = null;
    redraw();
  };
  canvas.ondblclick = showWhole;
  canvas.addEventListener("wheel", (event) => {
    // A plain wheel is left to scroll the page.
    if (event.ctrlKey || event.metaKey) zoom(Math.exp(Math.min(Math.max(event.deltaY, -50), 50) / 100), pointedAt(event));
    else if (Math.abs(event.deltaX) > Math.abs(event.deltaY)) move(event.deltaX / canvas.clientWidth);
    else return;
    event.preventDefault();
  }, { passive: false });
}

// The entries of the shown lanes. Their buttons are made as they scroll into sight.
let listed = [];

function extendList(count) {
  for (const entry of listed.slice(byId("list").children.length, count)) {
    const button = add(byId("list"), "button", { title: entry.lane.description ?? entry.text, onclick: () => jumpTo(entry) });
    button.style.borderLeftColor = entry.lane.colour;
    if (entry.lane.identity) add(button, "b", { className: "text", textContent: entry.lane.identity });
    add(button, "span", { className: "text", textContent: entry.text });
    if (entry.lane.description) add(button, "span", { className: "text description", textContent: entry.lane.description });
    const toEnd = entry.lane.lastsToEnd && entry.last === entry.lane.marks.at(-1)[1] ? ", the end of the run" : "";
    const range = data.isTimed ? describeTimes(entry.time, entry.lastTime) : describeRange(entry.first, entry.last);
    const time = data.time && !data.isTimed ? `, ${data.time.name} ${entry.time}` : "";
    add(button, "small", { textContent: `${range}${toEnd}${entry.forKey}${entry.line > 0 ? `, line ${entry.line}` : ""}${time}` });
  }
}

function buildList() {
  listed = entries.filter((entry) => entry.lane.isShown);
  const lanes = data.lanes.filter((lane) => lane.isShown);
  const ranges = lanes.reduce((sum, lane) => sum + lane.ranges, 0);
  const gap = lanes.reduce((most, lane) => Math.max(most, lane.gap), 0);
  const note = listed.length < ranges ? `${listed.length} of ${ranges} ranges are listed; all are marked.` : `${counted(ranges, "range")}.`;
  const joined = gap > 0 ? ` Marks up to ${counted(gap, data.isTimed ? "instant" : "position")} apart are joined.` : "";
  byId("list-note").textContent = data.lanes.length === 0 ? "No alarms and no faults." : note + joined;
  byId("list").replaceChildren();
  extendList(ENTRIES_AT_A_TIME);
}

function jumpTo(entry) {
  if (!entry) return;
  const index = listed.indexOf(entry);
  extendList(index + 1);
  byId("list").querySelector("[aria-current]")?.removeAttribute("aria-current");
  byId("list").children[index].setAttribute("aria-current", "true");
  byId("list").children[index].scrollIntoView({ block: "nearest" });
  const length = entry.last + 1 - entry.first;
  const span = Math.max(isExact(entry) ? 60 : 16 * data.bucketWidth, 1.5 * length);
  Object.assign(view, { entry, cursor: entry.first });
  const from = entry.first - (span - length) / 2;
  show(axisOf(from), axisOf(from + span) - axisOf(from));
}

for (const lane of data.lanes) {
  const label = add(byId("kinds"), "label", { title: `${lane.name}: ${lane.text}` });
  const box = add(label, "input", { type: "checkbox", checked: true });
  box.style.accentColor = lane.colour;
  box.onchange = () => {
    lane.isShown = box.checked;
    buildList();
    redraw();
  };
  add(label, "span", { className: "text", textContent: lane.identity ?? lane.text });
  add(label, "small", { textContent: lane.events });
}
byId("kinds").hidden = data.lanes.length === 0;
byId("list").onscroll = ({ target }) => {
  if (target.scrollHeight - target.scrollTop < 3 * target.clientHeight) extendList(target.children.length + ENTRIES_AT_A_TIME);
};

[byId("axis"), ...[...strips, ...charts].map((chart) => chart.canvas)].forEach(makeInteractive);
byId("overview").onpointerdown = byId("overview").onpointermove = (event) => {
  if (event.buttons === 1) show(shareAt(event) * axisLength - viewSpan() / 2, viewSpan());
};
const KEYS = {
  "+": (byId("zoom-in").onclick = () => zoom(0.5)),
  "=": () => zoom(0.5),
  "-": (byId("zoom-out").onclick = () => zoom(2)),
  0: (byId("whole").onclick = showWhole),
  arrowleft: () => move(-0.25),
  arrowright: () => move(0.25),
  n: () => jumpTo(listed[listed.indexOf(view.entry) + 1]),
  p: () => jumpTo(listed[listed.indexOf(view.entry) - 1]),
};
onkeydown = (event) => {
  if (!event.ctrlKey && !event.metaKey && !event.altKey) KEYS[event.key.toLowerCase()]?.();
};
onresize = byId("charts").onscroll = matchMedia("(prefers-color-scheme: dark)").onchange = redraw;

buildList();
draw();
