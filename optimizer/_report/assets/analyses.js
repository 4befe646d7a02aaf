// A sweep's heat maps, and the figures that come ready made.

const FEASIBLE_COLOURS = [[0, "#eceff2"], [1e-6, "#d5ebe0"], [1, "#08704d"]];

function startHeatMaps() {
  const { layers, first, maps } = data.heatMaps;
  const select = byId("map-layer");
  const nodes = maps.map(() => make("div", { class: "plot" }));
  byId("maps").append(...nodes.map((node) => make("div", { class: "card" }, node)));
  const places = (side) => (side.type === "category" ? side.at.map(plain) : side.at);
  const frame = (side) => axis(side.label, { type: side.type, showgrid: false, zeroline: false });

  function draw() {
    const layer = select.selectedIndex;
    maps.forEach(({ x, y, layers: values }, place) => {
      const trace = {
        ...{ type: "heatmap", x: places(x), y: y ? places(y) : [0], z: values[layer], hoverongaps: false },
        ...(layer ? { colorscale: "Viridis" } : { colorscale: FEASIBLE_COLOURS, zmin: 0 }),
        ...(!layer && { zmax: Math.max(...values[0].flat()) || 1 }),
        colorbar: { thickness: 12, outlinewidth: 0, title: { text: plain(layers[layer]), side: "right" } },
        hoverinfo: y ? "x+y+z" : "x+z",
      };
      plot(nodes[place], [trace], { xaxis: frame(x), yaxis: y ? frame(y) : { visible: false }, margin: { t: 12 } });
    });
  }

  fillSelect(select, layers, first, draw);
  draw();
}

function startFigure(card) {
  const figures = data.figures[card.dataset.figure];
  const [select, node] = [card.querySelector("select"), card.querySelector(".plot")];

  function draw() {
    const { data: traces, layout } = structuredClone(figures[select.selectedIndex][1]);
    if (traces[0].orientation === "h") node.style.height = `${110 + 38 * traces[0].y.length}px`;
    plot(node, traces, layout);
  }

  fillSelect(select, figures.map(([name]) => name), 0, draw);
  card.querySelector(".controls").style.display = figures.length > 1 ? "" : "none";
  draw();
}
