// Draws the data that page.py wrote. Users' text goes only into textContent and into Vega's data
// and titles, never into markup or an expression.

const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const { projects, resources, points, now, timeUnit, energyUnit } = data;

const FILLS = ["#80b8d8", "#f2cf80", "#80ceb9", "#e6bcd3", "#aadaf4",
               "#eaae80", "#9990c4", "#cccccc", "#c490aa", "#f8f2a0"];
const [INK, BLUE, RED, LUMPED] = ["#222222", "#0072b2", "#b2182b", "#9aa7b0"];
const MOST_NAMED_ROWS = 100; // With more, activities that do not overlap share a row.
const MOST_PROFILES = 8; // For all projects at once. One project shows all of its resources.
const LABELS = 190; // Pixels left of the charts.
const CONFIG = {
  font: "system-ui, sans-serif",
  aria: false,
  view: { stroke: null },
  axis: { labelFontSize: 11, titleFontSize: 12, titleFontWeight: "normal", gridColor: "#ececec" },
  title: { anchor: "start", frame: "group", fontSize: 13, offset: 4 },
};

const fill = (project) => FILLS[project % FILLS.length];
const number = (value) => value.toLocaleString("en", { maximumSignificantDigits: 10 });
const count = (n, one, many = `${one}s`) => `${number(n)} ${n === 1 ? one : many}`;
const objectives = (p) => `${number(p.makespan)} ${timeUnit}, ${number(p.energy)} ${energyUnit}`;
const sum = (values) => values.reduce((a, b) => a + b, 0);
const amount = (field, more) => ({ field, type: "quantitative", ...more });
const time = (field) => amount(field, { title: `Time (${timeUnit})` });
const layer = (values, mark, encoding) => ({ data: { values }, mark, encoding });
/** An axis of at most `most` ticks, all whole numbers, for values that lie `span` apart. */
const wholeTicks = (span, most) => ({ tickCount: Math.max(1, Math.min(span, most)), format: ",d" });
const color = { field: "fill", type: "nominal", scale: null };
const tooltip = { field: "tip" };

function add(parent, tag, textContent) {
  return parent.appendChild(Object.assign(document.createElement(tag), { textContent }));
}

function draw(id, spec) {
  const options = { actions: false, renderer: "svg", mode: "vega-lite" };
  return window.vegaEmbed?.(byId(id), { ...spec, config: CONFIG }, options);
}

/** A point's activities by their starts. */
function rowsOf(point) {
  const rows = data.activities.map(([project, name, modes], i) => {
    const [mode, duration, energy, demands] = modes[point.modes[i]];
    const start = point.starts[i];
    return { project, name, mode, start, finish: start + duration, energy, demands: new Map(demands) };
  });
  return rows.sort((a, b) => a.start - b.start || a.finish - b.finish);
}

function frontChart() {
  const values = points.map((p, index) => (
    { index, makespan: p.makespan, energy: p.energy, tip: `Point ${p.point}: ${objectives(p)}` }
  ));
  const scale = { zero: false, nice: false, padding: 14 };
  const span = points.at(-1).makespan - points[0].makespan;
  const size = points.length > 60 ? 36 : 80;
  return {
    width: byId("front").clientWidth,
    height: 290,
    autosize: { type: "fit", contains: "padding" },
    data: { values },
    params: [{ name: "shown", value: -1 }],
    encoding: {
      x: amount("makespan", { scale, title: `Makespan (${timeUnit})`, axis: wholeTicks(span, 8) }),
      y: amount("energy", { scale, title: `Total energy (${energyUnit})` }),
    },
    layer: [
      { mark: { type: "line", interpolate: "step-after", color: BLUE, strokeWidth: 1 } },
      {
        mark: { type: "point", size: { expr: "datum.index === shown ? 320 : 0" }, color: RED, strokeWidth: 2.5 },
      },
      {
        name: "points",
        mark: { type: "circle", size, color: BLUE, opacity: 0.85, cursor: "pointer" },
        encoding: { tooltip },
      },
    ],
  };
}

/** A band of rows for each project: one row for each activity if `named`, else as few as fit. */
function arrange(byProject, named) {
  const [bars, labels, bands] = [[], [], []];
  let top = 0;
  for (const [project, rows] of byProject) {
    const { name, release } = projects[project];
    const ends = [];
    if (named) labels.push({ y: top++ + 0.5, text: name, heading: true });
    for (const row of rows) {
      const free = named ? -1 : ends.findIndex((end) => end <= row.start);
      const lane = free < 0 ? ends.length : free;
      const { start, finish } = row;
      const [y, begun] = [top + lane + 0.5, start < now];
      const tip = `${name}: ${row.name}, mode ${row.mode}, from ${number(start)} to ${number(finish)}, `
        + `${number(row.energy)} ${energyUnit}${begun ? " (begun)" : ""}`;
      const text = named ? row.mode : row.name;
      bars.push({ start, finish, y, y1: y - 0.42, y2: y + 0.42, fill: fill(project), begun, text, tip });
      if (named) labels.push({ y, text: row.name });
      ends[lane] = finish;
    }
    if (!named) labels.push({ y: top + ends.length / 2, text: name, heading: true });
    if (release) bands.push({ start: 0, finish: release, y1: top, y2: top + ends.length });
    top += ends.length + (named ? 0.5 : 1);
  }
  return { bars, labels, bands, lanes: top };
}

function ganttChart(byProject, end, width) {
  const named = byProject.length === 1 || sum(byProject.map(([, rows]) => rows.length)) <= MOST_NAMED_ROWS;
  const { bars, labels, bands, lanes } = arrange(byProject, named);
  const pixels = named ? 15 : Math.max(6, Math.min(15, 800 / lanes));
  const y = (field) => amount(field, { axis: null, scale: { domain: [lanes, 0], nice: false } });
  const box = { x: time("start"), x2: { field: "finish" }, y: y("y1"), y2: { field: "y2" } };
  const roomy = bars.filter((b) => pixels > 11 && (b.finish - b.start) * width / end > 6.5 * b.text.length + 4);
  const text = { field: "text" };
  const names = (heading) => layer(
    labels.filter((label) => !label.heading === !heading),
    { type: "text", align: "right", x: -8, limit: LABELS - 16, fontWeight: heading ? "bold" : "normal" },
    { y: y("y"), text, tooltip: text },
  );
  const outline = { condition: { test: "datum.begun", value: RED }, value: "#555555" };
  return {
    height: lanes * pixels,
    layer: [
      layer(bands, { type: "rect", color: "#f0f0f0" }, box),
      {
        name: "bars",
        ...layer(bars, { type: "rect", strokeWidth: { expr: "datum.begun ? 1.4 : 0.5" } },
          { ...box, fill: color, stroke: outline, tooltip }),
      },
      layer(bars.filter((b) => b.start === b.finish), { type: "point", shape: "diamond", filled: true, color: INK },
        { x: time("start"), y: y("y"), tooltip }),
      layer(roomy, { type: "text", align: "left", dx: 3, fontSize: 10 }, { x: time("start"), y: y("y"), text, tooltip }),
      names(true),
      names(false),
    ],
  };
}

/**
 * Boxes that stack each project's load between one change and the next. With more projects than
 * colours, all but the one in `focus` are lumped together.
 */
function stack(rows, loadOf, focus) {
  const lump = projects.length;
  const groupOf = (row) => (projects.length <= FILLS.length || row.project === focus ? row.project : lump);
  const changes = rows
    .filter((row) => row.finish > row.start && loadOf(row))
    .flatMap((row) => [[row.start, row, 1], [row.finish, row, -1]])
    .sort((a, b) => a[0] - b[0]);
  const [loads, boxes, open] = [Array(lump + 1).fill(0), [], []];
  changes.forEach(([start, row, sign], i) => {
    loads[groupOf(row)] += sign * loadOf(row);
    const finish = changes[i + 1]?.[0];
    if (!(finish > start)) return;
    let low = 0;
    loads.forEach((sofar, project) => {
      const load = Number(sofar.toFixed(6)); // Drops the residue of adding and taking away.
      const last = open[project];
      if (!load) return;
      if (last?.finish === start && last.low === low && last.high === low + load) last.finish = finish;
      else {
        const tip = `${projects[project]?.name ?? (focus < 0 ? "All projects" : "Others")}: ${number(load)}`;
        const shade = project === lump ? LUMPED : fill(project);
        boxes.push(open[project] = { start, finish, low, high: low + load, fill: shade, tip });
      }
      low += load;
    });
  });
  return boxes;
}

function profileChart(name, title, boxes, steps, end) {
  const units = steps.map((step) => step[1]);
  const whole = units.length && units.every(Number.isInteger);
  const axis = whole ? wholeTicks(Math.max(...units), 3) : { tickCount: 3 };
  const y = (field) => amount(field, { title: null, axis });
  const within = steps.filter(([start]) => start < end);
  const capacity = [...within, ...within.slice(-1).map(([, high]) => [end, high])];
  return {
    title,
    height: 70,
    layer: [
      {
        name,
        ...layer(boxes, "rect",
          { x: time("start"), x2: { field: "finish" }, y: y("high"), y2: { field: "low" }, fill: color, tooltip }),
      },
      layer(capacity.map(([start, high]) => ({ start, high })),
        { type: "line", interpolate: "step-after", color: INK, strokeDash: [5, 3], strokeWidth: 1.2 },
        { x: time("start"), y: y("high") }),
    ].slice(0, steps.length ? 2 : 1),
  };
}

/** The renewable resources to show, global ones first, and how many there are. */
function profiled(rows, only) {
  const work = resources.map(() => 0);
  for (const row of rows) for (const [r, units] of row.demands) work[r] += units * (row.finish - row.start);
  const busy = (r) => work[r] / (Math.max(...resources[r].steps.map(([, units]) => units)) || 1);
  const all = [...resources.keys()]
    .filter((r) => resources[r].renewable && (only < 0 || [null, only].includes(resources[r].owner)));
  const own = (r) => resources[r].owner !== null;
  const shown = [...all].sort((a, b) => own(a) - own(b) || busy(b) - busy(a)).slice(0, only < 0 ? MOST_PROFILES : undefined);
  return [shown.sort((a, b) => own(a) - own(b) || a - b), all.length];
}

function showCharts(point, rows, byProject) {
  const only = Number(byId("project").value);
  const [end, width] = [Math.max(point.makespan, now, 1), Math.max(byId("charts").clientWidth - LABELS - 30, 300)];
  const [shown, available] = profiled(rows, only);
  const per = timeUnit.length > 2 ? timeUnit.replace(/s$/, "") : timeUnit;
  const charts = [
    ganttChart([...byProject.entries()].filter(([project]) => only < 0 || project === only), end, width),
    profileChart("power", `Power of all projects (${energyUnit} per ${per})`,
      stack(rows, (row) => row.energy / (row.finish - row.start), only), [], end),
    ...shown.map((r) => {
      const { name, owner, steps } = resources[r];
      const title = `${name}, ${owner === null ? "all projects" : projects[owner].name} (units in use)`;
      return profileChart(`resource${r}`, title, stack(rows, (row) => row.demands.get(r), owner ?? only), steps, end);
    }),
  ];
  charts.forEach((chart, i) => {
    // The first layer's axis and scale hold for the whole chart.
    const title = i === 0 || i === charts.length - 1 ? `Time (${timeUnit})` : null;
    const axis = { title, orient: i ? "bottom" : "top", ...wholeTicks(end, 16) };
    Object.assign(chart.layer[0].encoding.x, { axis, scale: { domain: [0, end], nice: false } });
    if (now) chart.layer.push(layer([{ now }], { type: "rule", color: RED, strokeWidth: 1.5 }, { x: time("now") }));
    chart.width = width;
  });
  byId("key").textContent = [
    "A bar is an activity: point at it for its mode and times. Grey is before a release, and a dashed line is a capacity.",
    now ? `The red line is now, ${number(now)}, and bars with a red edge had begun.` : "",
    shown.length < available ? `${shown.length} of ${available} resources are shown: choose a project for all of its own.` : "",
  ].join(" ");
  const budgets = [...resources.entries()].filter(([, r]) => !r.renewable && r.owner === only).map(
    ([r, { name, steps }]) => `${name} ${number(sum(rows.map((row) => row.demands.get(r) ?? 0)))} of ${number(steps[0][1])}`,
  );
  byId("budgets").textContent = budgets.length ? `Budgets spent: ${budgets.join("; ")}.` : "";
  return draw("charts", { vconcat: charts, spacing: 12 });
}

function showTable(point, byProject) {
  const greenest = points.at(-1);
  const [saved, extra] = [greenest.makespan - point.makespan, point.energy - greenest.energy];
  byId("heading").textContent = `Point ${point.point}: ${objectives(point)}`;
  byId("trade").textContent = saved
    ? `${number(saved)} ${timeUnit} sooner than the greenest, for ${number(extra)} ${energyUnit} more.`
    : "No schedule found uses less energy.";
  byId("command").textContent = `srfo pick PORTFOLIO RESULT --point ${point.point}`;
  byId("projects").replaceChildren();
  byProject.forEach((rows, project) => {
    const line = add(byId("projects"), "tr", "");
    const finish = rows.reduce((last, row) => Math.max(last, row.finish), 0);
    add(line, "td", projects[project].name).style.borderLeftColor = fill(project);
    for (const value of [projects[project].release, rows[0].start, finish, sum(rows.map((row) => row.energy))]) {
      add(line, "td", number(value));
    }
  });
}

let [front, charts, drawing, stale] = [undefined, undefined, false, false];

/** Show the slider's point. Requests that come while it draws collapse into one more drawing. */
async function refresh() {
  stale = true;
  if (drawing) return;
  drawing = true;
  while (stale) {
    stale = false;
    const index = byId("point").valueAsNumber;
    const [point, byProject] = [points[index], projects.map(() => [])];
    const rows = rowsOf(point);
    for (const row of rows) byProject[row.project].push(row);
    for (const button of byId("controls").querySelectorAll("button")) {
      button.ariaPressed = data.named[button.textContent] === point.point;
    }
    showTable(point, byProject);
    await front?.view.signal("shown", index).runAsync();
    charts?.finalize();
    charts = await showCharts(point, rows, byProject);
    document.body.dataset.point = point.point;
    await new Promise((resume) => setTimeout(resume));
  }
  drawing = false;
}

function select(index) {
  byId("point").value = index;
  refresh();
}

const indexOf = (point) => points.findIndex((p) => p.point === point);
const notes = [...data.notes];
if (points.length < data.found) {
  notes.push(`To stay small, this page holds ${points.length} of the ${number(data.found)} schedules. All are in schedules.csv.`);
}
if (!data.named.chosen) notes.push("No schedule meets the deadline and energy cap given, so none is chosen.");
if (!window.vegaEmbed) notes.push("The charts are missing, because their library could not be made when this page was written.");
for (const note of notes) add(byId("notes"), "p", note);
byId("size").textContent = `${count(projects.length, "project")}, ${count(data.activities.length, "activity", "activities")}, `
  + `${count(data.found, "checked schedule")}`;
projects.forEach(({ name }, project) => { add(byId("project"), "option", name).value = project; });
for (const [name, point] of Object.entries(data.named)) {
  add(byId("controls"), "button", name).onclick = () => select(indexOf(point));
}
byId("point").max = points.length - 1;
byId("point").oninput = byId("project").onchange = refresh;
front = await draw("front", frontChart());
front?.view.addEventListener("click", (_, item) => item?.datum?.index >= 0 && select(item.datum.index));
select(indexOf(data.named.chosen ?? data.named.balanced));
