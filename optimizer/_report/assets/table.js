// The sortable table, the bar of picks, and the picked designs side by side.

const ROWS_AT_ONCE = 100;
const view = { rows: [], shown: 0, sortedBy: null, direction: 1, filter: null };
const rowSets = [
  [data.listedLabel, (row) => row < data.listed],
  ["all feasible", (row) => data.feasible[row]],
  ["all, infeasible too", () => true],
];
const drawnCount = Object.keys(data.pictures).length;
if (drawnCount > 1 && drawnCount < data.listed) {
  // Those of a Pareto set are spread over all of it, and so make the best start.
  const isPareto = columns.filter((column) => column.role === "objective").length > 1;
  rowSets.splice(isPareto ? 0 : 1, 0, ["with drawings", (row) => row in data.pictures]);
}

function sortBy(column) {
  view.direction = view.sortedBy === column ? -view.direction : 1;
  view.sortedBy = column;
  refreshTable();
}

function compareRows(a, b) {
  const { values, choices } = view.sortedBy;
  const missing = Number.isNaN(values[a]) - Number.isNaN(values[b]); // last, in either direction
  if (missing || Number.isNaN(values[a])) return missing;
  return view.direction * (choices ? choices[values[a]].localeCompare(choices[values[b]]) : values[a] - values[b]);
}

function tableRow(row) {
  const box = make("input", { type: "checkbox", "aria-label": `Pick ${nameOf(row)}` });
  const drawn = row in data.pictures ? make("span", { class: "muted", title: "carries drawings" }, " ●") : "";
  return make(
    "tr",
    { "data-row": row, class: data.feasible[row] ? "" : "infeasible", click: () => togglePick(row) },
    make("td", {}, box, data.numbers[row] < 0 ? nameOf(row) : String(data.numbers[row]), drawn),
    ...columns.map((column) => make("td", { class: column.role }, cellText(column, row))),
    make("td", { class: "words" }, violatedBy(row).join("; ")),
  );
}

function showMoreRows() {
  const more = view.rows.slice(view.shown, view.shown + ROWS_AT_ONCE);
  view.shown += more.length;
  byId("table").tBodies[0].append(...more.map(tableRow));
  markPickedRows();
}

function markPickedRows() {
  for (const line of byId("table").tBodies[0].rows) {
    const colour = picks.get(Number(line.dataset.row));
    const box = line.querySelector("input");
    line.classList.toggle("picked", Boolean(colour));
    box.checked = Boolean(colour);
    box.style.accentColor = colour ?? "";
  }
}

const rowsOfSet = () => allRows.filter(rowSets[byId("rows").selectedIndex][1]);

function refreshTable() {
  view.rows = rowsOfSet().filter(view.filter ?? (() => true));
  if (view.sortedBy) view.rows.sort(compareRows);
  for (const heading of byId("table").tHead.rows[0].cells) {
    const order = view.direction > 0 ? "ascending" : "descending";
    heading.setAttribute("aria-sort", heading.column === view.sortedBy ? order : "none");
  }
  byId("row-count").textContent = `${view.rows.length.toLocaleString("en")} design${view.rows.length === 1 ? "" : "s"}`;
  byId("unfilter").hidden = !view.filter;
  byId("table").tBodies[0].replaceChildren();
  byId("table-scroll").scrollTop = view.shown = 0;
  showMoreRows();
}

function startTable() {
  const headings = [{ name: data.key, unit: "", meaning: "", values: data.numbers }, ...columns].map((column) => {
    const button = make("button", {}, make("span", {}, column.name), make("small", {}, column.unit));
    return Object.assign(make("th", { title: column.meaning, click: () => sortBy(column) }, button), { column });
  });
  const last = make("th", { class: "words" }, data.feasible.every(Boolean) ? "" : "violates");
  byId("table").tHead.append(make("tr", {}, ...headings, last));
  fillSelect(byId("rows"), rowSets.map(([label]) => label), 0, refreshTable);
  byId("table-scroll").addEventListener("scroll", ({ target }) => {
    if (target.scrollTop + 2 * target.clientHeight > target.scrollHeight) showMoreRows();
  });
  refreshTable();
  onPicks(markPickedRows);
}

function showPickBar() {
  const chips = [...picks].map(([row, colour]) => {
    const label = nameOf(row) + (drawnCount && !(row in data.pictures) ? " (not drawn)" : "");
    return make("button", { title: "Drop this design", click: () => togglePick(row) }, swatch(colour), `${label} ×`);
  });
  byId("picks").replaceChildren(make("strong", {}, chips.length ? "Picked" : "Nothing is picked"), ...chips);
}

function roomText(limit, row) {
  const margin = limit.values[row];
  if (Number.isNaN(margin)) return "not judged";
  if (limit.yesOrNo || !Number.isFinite(margin)) return margin <= 0 ? "met" : "broken";
  const room = margin > -1e-6 && margin <= 0 ? 0 : -margin;
  return limit.relative ? `${numberText(100 * room, 3)} %` : numberText(room, 3);
}

function sideBySideRow(column, rows) {
  const isLimit = !column.role;
  const texts = rows.map((row) => (isLimit ? roomText(column, row) : cellText(column, row)));
  const running = (row) => data.feasible[row] || !rows.some((each) => data.feasible[each]);
  const costs = rows.map((row) => (running(row) ? (isLimit ? 1 : column.sign) * column.values[row] : NaN));
  const least = Math.min(...costs.filter(Number.isFinite));
  const marked = (isLimit || column.sign) && new Set(texts).size > 1;
  const cells = rows.map((row, place) => {
    const change = column.values[row] - column.values[rows[0]];
    const differs = !isLimit && !column.choices && texts[place] !== texts[0] && Number.isFinite(change);
    const note = differs ? make("small", {}, ` (${change > 0 ? "+" : ""}${numberText(change, 3)})`) : "";
    return make("td", { class: marked && costs[place] === least ? "best" : null }, texts[place], note);
  });
  return make("tr", { title: column.meaning ?? "" }, make("td", {}, column.label), ...cells);
}

function showSideBySide() {
  const rows = [...picks.keys()];
  const withRole = (role) => data.columns.filter((column) => column.role === role);
  const groups = [
    ["Objectives", withRole("objective")],
    ["Varied", withRole("varied")],
    ["Room to spare", data.limits],
    ["Outputs", withRole("output")],
    ["Other parameters", withRole("other")],
  ].filter(([, members]) => members.length && rows.length);
  const headings = rows.map((row) =>
    make("th", {}, swatch(picks.get(row)), nameOf(row), make("small", {}, data.feasible[row] ? "" : "infeasible")),
  );
  const lines = groups.flatMap(([title, members]) => [
    make("tr", { class: "group" }, make("td", { colspan: rows.length + 1 }, title)),
    ...members.map((column) => sideBySideRow(column, rows)),
  ]);
  const head = make("thead", {}, make("tr", {}, make("th"), ...headings));
  byId("side-by-side").querySelector("table").replaceChildren(head, make("tbody", {}, ...lines));
}
