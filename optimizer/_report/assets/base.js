// The page's data, and the state that its parts share. Users' text reaches the page only as text nodes.

const data = JSON.parse(document.getElementById("data").textContent);
const palette = data.palette;
const rowCount = data.numbers?.length ?? 0;
const allRows = Array.from({ length: rowCount }, (_, row) => row);
const MOST_PICKS = 8;

function unpack(base64) {
  const values = new Float64Array(Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0)).buffer);
  return values.length === rowCount ? values : new Float64Array(rowCount).fill(values[0]);
}

for (const column of [...(data.columns ?? []), ...(data.limits ?? [])]) {
  column.values = unpack(column.values);
  column.varies = column.values.some((value) => !Object.is(value, column.values[0]));
  column.label = column.unit ? `${column.name} (${column.unit})` : column.name;
}
const columns = (data.columns ?? []).filter(
  (column) => column.varies || column.role === "objective" || column.role === "varied" || rowCount === 1,
);

const byId = (id) => document.getElementById(id);
const nameOf = (row) => (data.numbers[row] < 0 ? `point ${-1 - data.numbers[row]}` : `${data.key} ${data.numbers[row]}`);
const violatedBy = (row) => data.patterns[data.patternOfRow[row]];

function make(tag, attributes = {}, ...children) {
  const node = ["svg", "g", "path", "text"].includes(tag)
    ? document.createElementNS("http://www.w3.org/2000/svg", tag)
    : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") node.addEventListener(name, value);
    else if (value !== null) node.setAttribute(name, value);
  }
  node.append(...children);
  return node;
}

function numberText(value, digits = 6) {
  if (!Number.isFinite(value)) return "–";
  if (Number.isInteger(value) && Math.abs(value) < 1e15) return String(value);
  const rounded = Number(value.toPrecision(digits));
  return Math.abs(rounded) < 1e-4 || Math.abs(rounded) >= 1e9 ? rounded.toExponential() : String(rounded);
}

const cellText = (column, row) => column.choices?.[column.values[row]] ?? numberText(column.values[row]);
const swatch = (colour) => make("span", { class: "swatch", style: `background:${colour}` });

function fillSelect(select, labels, chosen, onChange) {
  select.replaceChildren(...labels.map((label) => make("option", {}, label)));
  select.selectedIndex = chosen;
  select.addEventListener("change", onChange);
}

// Each picked row and its colour, which it keeps while it is picked.
const picks = new Map((data.picked ?? []).map((row, place) => [row, palette.series[place % palette.series.length]]));
const pickListeners = [];

function onPicks(listener) {
  pickListeners.push(listener);
  listener();
}

function togglePick(row) {
  if (!picks.delete(row)) {
    while (picks.size >= MOST_PICKS) picks.delete([...picks.keys()][1]);
    picks.set(row, palette.series.find((colour) => ![...picks.values()].includes(colour)));
  }
  pickListeners.forEach((listener) => listener());
}
