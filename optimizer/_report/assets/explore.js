// The Pareto plot, which takes any two quantities, and parallel coordinates.

const MOST_AXES = 12;
const MOST_LINES = 400;
const plotted = columns.length ? columns : (data.columns ?? []);

function firstAxes() {
  const objectives = plotted.filter((column) => column.role === "objective");
  if (objectives.length > 1) return objectives.slice(0, 2);
  const moving = plotted.filter((column) => column.varies);
  const y = objectives[0] ?? moving.find((column) => column.role === "output") ?? moving[1] ?? plotted[0];
  const others = moving.filter((column) => column !== y);
  const manyValued = others.find((column) => column.role === "varied" && new Set(column.values).size > 8);
  return [manyValued ?? others[0] ?? plotted.find((column) => column !== y) ?? y, y];
}

// A few wild designs must not squeeze the good ones into a corner. The plot's reset button shows them all.
function focusedRange(column) {
  const existing = (rows) => rows.map((row) => column.values[row]).filter(Number.isFinite).sort((a, b) => a - b);
  const [all, kept] = [existing(allRows), existing([...allRows.slice(0, data.listed), ...picks.keys()])];
  if (!kept.length || column.choices || column.log || column.role === "varied") return {};
  const low = Math.min(kept[0], all[Math.floor(0.2 * all.length)]);
  const high = Math.max(kept.at(-1), all[Math.floor(0.8 * all.length)]);
  const reach = high - low;
  if (!(reach > 0) || all.at(-1) - all[0] < 4 * reach) return {};
  return { range: [Math.max(all[0], low - reach) - 0.08 * reach, Math.min(all.at(-1), high + reach) + 0.08 * reach] };
}

function plotScatter(node, x, y) {
  const [listed, others] = [allRows.slice(0, data.listed), allRows.slice(data.listed)];
  const drawn = listed.filter((row) => row in data.pictures);
  const many = drawn.length < listed.length;
  const traces = [
    dotsTrace("infeasible", others.filter((row) => !data.feasible[row]), x, y, { color: "#d3d9df", size: 4 }),
    dotsTrace("feasible", others.filter((row) => data.feasible[row]), x, y, { color: "#8fbedb", size: 5 }),
    dotsTrace(data.listedLabel, listed, x, y, { color: "#22384d", size: listed.length > 60 ? 4 : 7 }),
    dotsTrace("drawn", many ? drawn : [], x, y, { color: "#fff", size: 8, line: { color: "#22384d", width: 1.5 } }),
    { ...dotsTrace("picked", [...picks.keys()], x, y, { color: [...picks.values()], size: 15 }), showlegend: false },
  ];
  const scale = (column) => ({ type: column.choices ? "category" : column.log ? "log" : "linear", ...focusedRange(column) });
  const axes = { xaxis: axis(x.label, scale(x)), yaxis: axis(y.label, scale(y)) };
  plot(node, traces, { ...axes, showlegend: true, uirevision: JSON.stringify([x.name, y.name]) });
}

function startScatter() {
  const selects = [byId("scatter-x"), byId("scatter-y")];
  const draw = () => plotScatter(byId("scatter"), ...selects.map((select) => plotted[select.selectedIndex]));
  const labels = plotted.map((column) => column.label);
  firstAxes().forEach((column, place) => fillSelect(selects[place], labels, plotted.indexOf(column), draw));
  onPicks(draw);
  pickOnClick(byId("scatter"));
}

function parallelAxis(column, rows) {
  const scale = column.log ? Math.log : Number;
  const values = rows.map((row) => column.values[row]).filter(Number.isFinite);
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const share = (value) => (high > low ? (scale(value) - scale(low)) / (scale(high) - scale(low)) : value - low + 0.5);
  const marks = column.choices ? [...new Set(values)] : values.length ? [...new Set([low, high])] : [];
  const ticks = marks.map((value) => [share(value), column.choices?.[value] ?? numberText(value, 4)]);
  return { column, ticks, at: (row) => share(column.values[row]) };
}

function linesTrace(rows, axes, colour, width) {
  return {
    mode: "lines+markers",
    x: rows.flatMap(() => [...axes.keys(), null]),
    y: rows.flatMap((row) => [...axes.map(({ at }) => at(row)), null]),
    customdata: rows.flatMap((row) => Array(axes.length + 1).fill(row)),
    hovertext: rows.flatMap((row) => [...axes.map(({ column }) => hoverText(row, [column])), ""]),
    hoverinfo: "text",
    line: { color: colour, width },
    marker: { color: colour, size: 2 * width + 1 },
  };
}

function axisLabels({ column, ticks }, x) {
  const name = column.name.length > 13 ? plain(column.name).replace(/^(.{1,12}[_ ])/, "$1<br>") : plain(column.name);
  const title = `<b>${name}</b><br>${plain(column.unit) || " "}`;
  return [
    { x, y: 1, yref: "paper", yanchor: "bottom", text: title, showarrow: false },
    ...ticks.map(([y, text]) => ({
      ...{ x, y, text: plain(text), showarrow: false, bgcolor: "#ffffffcc", font: { size: 11, color: palette.muted } },
      yshift: y === 0 ? -13 : 13,
    })),
  ];
}

function startParallel() {
  const node = byId("parallel");
  const varied = plotted.filter((column) => column.role === "varied");
  const results = plotted.filter((column) => column.role === "objective");
  const outputs = plotted.filter((column) => column.role === "output").slice(0, Math.max(2, 7 - varied.length - results.length));
  const shown = [...varied.slice(0, Math.max(1, MOST_AXES - results.length)), ...results, ...outputs].slice(0, MOST_AXES);
  let axes;
  node.style.minWidth = `${shown.length * 104}px`;

  function draw() {
    const rows = rowsOfSet();
    const every = Math.ceil(rows.length / MOST_LINES);
    const lines = rows.filter((_, place) => place % every === 0);
    const passes = view.filter ?? (() => true);
    axes = shown.map((column) => parallelAxis(column, [...rows, ...picks.keys()]));
    const traces = [
      linesTrace(lines.filter((row) => !passes(row)), axes, "#e3e7eb", 1),
      linesTrace(lines.filter(passes), axes, lines.length > 60 ? "#5d84a640" : "#5d84a6aa", 1),
      ...[...picks].map(([row, colour]) => linesTrace([row], axes, colour, 3)),
    ];
    const thinned = every > 1 ? `Thinned to ${lines.length} of ${rows.length.toLocaleString("en")} lines` : "";
    plot(node, traces, {
      xaxis: {
        ...axis(thinned, { range: [-0.5, shown.length - 0.5], tickvals: [...shown.keys()], showticklabels: false }),
        ...{ gridcolor: palette.muted, zeroline: false, showline: false, fixedrange: true },
      },
      yaxis: { visible: false, range: [-0.12, 1.12], fixedrange: true },
      annotations: axes.flatMap(axisLabels),
      margin: { t: 54 },
      selections: [],
      showlegend: false,
      dragmode: "select",
      selectdirection: "d",
    });
  }

  function setFilter(filter) {
    view.filter = filter;
    refreshTable();
    draw();
  }

  onPicks(draw);
  pickOnClick(node);
  node.on("plotly_selected", (event) => {
    if (!event?.range) return;
    const within = (value, ends) => value >= Math.min(...ends) && value <= Math.max(...ends);
    const crossed = axes.filter((_, x) => within(x, event.range.x));
    const earlier = view.filter ?? (() => true);
    setTimeout(setFilter, 0, (row) => earlier(row) && crossed.every(({ at }) => within(at(row), event.range.y)));
  });
  byId("unfilter").addEventListener("click", () => setFilter(null));
  byId("rows").addEventListener("change", draw);
}
