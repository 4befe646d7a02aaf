// The picked designs' drawings, charts and fields.

const DASHES = ["solid", "dot", "dashdot", "longdash", "dash", "longdashdot"];
const picturesOf = (row) => data.pictures[row] ?? [];

function curveTrace(curve, colour, dash) {
  const trace = { name: plain(curve.label), x: curve.x, y: curve.y, showlegend: Boolean(curve.label) };
  if (curve.style === "bars") {
    const gaps = curve.x.slice(1).map((x, place) => Math.abs(x - curve.x[place])).filter(Boolean);
    const width = 0.9 * (gaps.length ? Math.min(...gaps) : 1);
    return { ...trace, type: "bar", width, marker: { color: colour, opacity: 0.6 } };
  }
  if (curve.style === "points") {
    return { ...trace, mode: "markers", marker: { color: colour, size: curve.x.length > 60 ? 4 : 8 } };
  }
  const line = { color: colour, width: 1.8, dash, shape: curve.style === "steps" ? "hv" : "linear" };
  const area = curve.style === "area" && { fill: "tozeroy", fillcolor: `${colour}33` };
  return { ...trace, mode: "lines", line: curve.style === "limit" ? { ...line, dash: "dash" } : line, ...area };
}

// One design's curves differ by colour. Several designs differ by colour, and their curves by dashes.
function chartTraces(layers) {
  const labels = [...new Set(layers.flatMap(({ picture }) => picture.curves.map((curve) => curve.label)))];
  const shared = (curve) =>
    layers.every(({ picture }) => picture.curves.some((other) => JSON.stringify(other) === JSON.stringify(curve)));
  const named = new Set();
  return layers.flatMap(({ picture, colour }, place) =>
    picture.curves.flatMap((curve) => {
      const alone = layers.length === 1;
      if (!alone && shared(curve) && place > 0) return [];
      const own = alone ? curve.colour : shared(curve) ? palette.muted : colour;
      const trace = curveTrace(curve, own, alone ? "solid" : DASHES[labels.indexOf(curve.label) % DASHES.length]);
      const showlegend = trace.showlegend && !named.has(curve.label);
      named.add(curve.label);
      return [{ ...trace, showlegend, legendgroup: `${labels.indexOf(curve.label)}` }];
    }),
  );
}

function showChart(card, layers) {
  const chart = layers[0].picture;
  const traces = chartTraces(layers);
  const at = chart.designsAt?.map((name) => data.columns.find((column) => column.name === name));
  if (at?.every(Boolean)) {
    traces.unshift(dotsTrace("designs", allRows.slice(0, data.listed), ...at, { color: palette.muted, size: 5 }));
  }
  const sameShading = layers.every(({ picture }) => JSON.stringify(picture.shaded) === JSON.stringify(chart.shaded));
  const shapes = (sameShading ? layers.slice(0, 1) : layers).flatMap(({ picture, colour }, place) =>
    picture.shaded.map(([label, x0, x1]) => ({
      ...{ type: "rect", x0, x1, yref: "paper", y0: 0, y1: 1, layer: "below", line: { width: 0 } },
      fillcolor: `${sameShading ? palette.muted : colour}1c`,
      label: { text: place ? "" : plain(label), textposition: "top center", font: { color: palette.muted } },
    })),
  );
  const node = card.appendChild(make("div", { class: "plot" }));
  const xaxis = axis(chart.x, { type: chart.log ? "log" : "linear" });
  const keys = traces.filter((trace) => trace.showlegend !== false).length;
  if (keys > 6) node.style.minHeight = "460px";
  plot(node, traces, { xaxis, yaxis: axis(chart.y), shapes, barmode: "overlay", showlegend: keys > 1 });
  pickOnClick(node);
}

function showField(card, [{ picture }]) {
  const src = `data:image/svg+xml,${encodeURIComponent(picture.svg)}`;
  card.append(make("div", { class: "view" }, make("img", { src, alt: picture.title })));
}

function showPicture(card, layers, suffix = "") {
  const { kind, title } = layers[0].picture;
  card.append(make("div", { class: "caption" }, make("h3", {}, title, make("span", { class: "muted" }, suffix))));
  ({ drawing: showDrawing, chart: showChart, field: showField })[kind](card, layers);
}

// Pictures with the same title share a card; but two fields cannot be laid over one another.
function pickedLayers() {
  const groups = new Map();
  for (const [row, colour] of picks) {
    for (const picture of picturesOf(row).filter(({ kind }) => kind !== "remark")) {
      const key = JSON.stringify([picture.kind, picture.title, picture.kind === "field" ? row : picture.unit]);
      groups.set(key, [...(groups.get(key) ?? []), { row, colour, picture }]);
    }
  }
  const titles = [...groups.values()].map(([{ picture }]) => picture.title);
  return [...groups.values()].sort(([a], [b]) => titles.indexOf(a.picture.title) - titles.indexOf(b.picture.title));
}

function showPickedPictures() {
  const holder = byId("pictures");
  holder.querySelectorAll(".plot").forEach((node) => Plotly.purge(node));
  const groups = pickedLayers();
  const cards = groups.map(() => make("div", { class: "card" }));
  holder.replaceChildren(...cards);
  groups.forEach((layers, place) => {
    showPicture(cards[place], layers, layers.length === 1 ? ` · ${nameOf(layers[0].row)}` : "");
  });
  const remarked = new Map();
  for (const row of picks.keys()) {
    for (const { text } of picturesOf(row).filter(({ kind }) => kind === "remark")) {
      remarked.set(text, [...(remarked.get(text) ?? []), nameOf(row)]);
    }
  }
  const remarks = [...remarked].map(([text, names]) => make("p", { class: "remark" }, `${names.join(", ")}: ${text}`));
  if (remarks.length) holder.append(make("div", { class: "card" }, make("h3", {}, "Remarks"), ...remarks));
}

function showHero() {
  const [row] = data.picked;
  const card = byId("hero");
  const picture = picturesOf(row).find(({ kind }) => kind !== "remark");
  if (picture) return showPicture(card, [{ row, picture }], picture.kind === "drawing" ? " · to scale" : "");
  const [x, y] = firstAxes();
  const node = make("div", { class: "plot" });
  card.append(make("h3", {}, `${y.name} against ${x.name}`), node);
  onPicks(() => plotScatter(node, x, y));
  pickOnClick(node);
}
