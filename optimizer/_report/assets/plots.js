// What all of Plotly's plots share. None uses WebGL, which remote desktops and some browsers lack.

// Plotly reads text as its own kind of HTML.
const plain = (text) => text.replace(/&/g, "&amp;").replace(/</g, "&lt;").replace(/>/g, "&gt;");
const axis = (label, more = {}) => ({ title: { text: plain(label) }, ...more });

const AXIS = {
  automargin: true,
  gridcolor: "#eef1f4",
  zerolinecolor: palette.rule,
  linecolor: palette.rule,
  exponentformat: "e",
  minorloglabels: "complete",
  title: { standoff: 8 },
};
const TEMPLATE = {
  layout: {
    font: { family: getComputedStyle(document.body).fontFamily, size: 12, color: palette.ink },
    colorway: palette.series,
    margin: { l: 10, r: 12, t: 30, b: 10 },
    legend: { orientation: "h", x: 0, y: 1.01, yanchor: "bottom" },
    hovermode: "closest",
    hoverlabel: { align: "left", bgcolor: "#fff", bordercolor: palette.muted, font: { color: palette.ink } },
    xaxis: AXIS,
    yaxis: AXIS,
  },
};
const CONFIG = { displaylogo: false, modeBarButtons: [["toImage", "resetScale2d"]], showTips: false };
const touchOnly = matchMedia("(hover: none)").matches;
const resizer = new ResizeObserver((entries) => {
  for (const { target } of entries) {
    if (target.isConnected && target.clientWidth) Plotly.Plots.resize(target);
    else if (!target.isConnected) resizer.unobserve(target);
  }
});

function plot(node, traces, layout) {
  resizer.observe(node);
  // On a phone, a drag must scroll the page.
  return Plotly.react(node, traces, { template: TEMPLATE, ...layout, ...(touchOnly && { dragmode: false }) }, CONFIG);
}

function pickOnClick(node) {
  node.on("plotly_click", ({ points }) => {
    if (Number.isInteger(points[0]?.customdata)) togglePick(points[0].customdata);
  });
}

function hoverText(row, shown) {
  const lines = [...new Set(shown)].map((column) => `${column.name} = ${cellText(column, row)} ${column.unit}`);
  if (!data.feasible[row]) lines.push(`violates ${violatedBy(row).join("; ")}`);
  return [`<b>${nameOf(row)}</b>`, ...lines.map(plain)].join("<br>");
}

function dotsTrace(name, rows, x, y, marker) {
  const values = (column) => rows.map((row) => (column.choices ? plain(cellText(column, row)) : column.values[row]));
  const hovertext = rows.map((row) => hoverText(row, [y, x]));
  return { name, mode: "markers", x: values(x), y: values(y), customdata: rows, hovertext, hoverinfo: "text", marker };
}
