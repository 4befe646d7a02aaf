// Drawings to scale, laid over one another, and their motion.

const INSET = 26; // px
const clock = { playing: !matchMedia("(prefers-reduced-motion: reduce)").matches, seconds: 0, last: 0 };
const movers = new Map(); // each view's moving shapes

function tick(now) {
  if (clock.playing) {
    clock.seconds += Math.min(now - clock.last, 100) / 1000;
    for (const [view, shapes] of movers) {
      const { top, bottom } = view.getBoundingClientRect();
      if (!view.isConnected) movers.delete(view);
      else if (bottom > 0 && top < innerHeight) shapes.forEach((move) => move());
    }
  }
  clock.last = now;
  requestAnimationFrame(tick);
}

const playLabel = () => (clock.playing ? "Pause" : "Play");

function togglePlaying() {
  clock.playing = !clock.playing;
  document.querySelectorAll(".play").forEach((button) => (button.textContent = playLabel()));
}

// A motion need not end where it began, so its last frame is held.
function transformNow(shape, scale) {
  const frames = shape.turn.length;
  const time = ((clock.seconds / shape.seconds) % 1) * frames;
  const from = Math.floor(time);
  const to = Math.min(from + 1, frames - 1);
  const share = time - from;
  const shift = (axis) => scale * ((1 - share) * shape.shift[2 * from + axis] + share * shape.shift[2 * to + axis]);
  const step = shape.turn[to] - shape.turn[from];
  const turn = shape.turn[from] + share * (step - 360 * Math.round(step / 360));
  return `translate(${shift(0).toFixed(2)} ${(-shift(1)).toFixed(2)}) rotate(${(-turn).toFixed(2)})`;
}

function pathData(shape, line, scale) {
  let path = "";
  for (let at = 0; at < line.length; at += 2) {
    if (line[at] === null) continue;
    const place = `${(scale * line[at]).toFixed(2)} ${(-scale * line[at + 1]).toFixed(2)}`;
    if (shape.marker) path += `M${place}${shape.marker}`;
    else path += (at === 0 || line[at - 2] === null ? "M" : "L") + place;
  }
  return path && shape.closed && !shape.marker ? `${path}z` : path;
}

// Overlaid designs are told apart by colour, and none may hide another.
function overlaid(shape, colour) {
  const fill = shape.marker ? shape.style.fill : "none";
  return { ...shape.style, fill, stroke: colour, "stroke-width": Math.min(shape.style["stroke-width"], 3) };
}

function scaleBar(scale, unit, y) {
  const decade = 10 ** Math.floor(Math.log10(110 / scale));
  const length = [5, 2, 1].map((factor) => factor * decade).find((each) => each * scale <= 110.01);
  return [
    make("path", { d: `M1 ${y - 5}v5h${length * scale}v-5`, fill: "none", stroke: palette.muted }),
    make("text", { x: length * scale + 7, y: y + 1, fill: palette.muted, "font-size": 12 }, `${numberText(length)} ${unit}`),
  ];
}

function paint(view, layers) {
  const { clientWidth: width, clientHeight: height } = view;
  if (width <= 2 * INSET) return;
  const edge = (side, pick) => pick(...layers.map(({ picture }) => picture.box[side]));
  const [left, bottom, right, top] = [Math.min, Math.min, Math.max, Math.max].map((pick, side) => edge(side, pick));
  const scale = Math.min((width - INSET) / (right - left), (height - 1.5 * INSET) / (top - bottom));
  const origin = `${(width - scale * (left + right)) / 2} ${(height - INSET + scale * (top + bottom)) / 2}`;
  const moving = [];
  const groups = layers.map(({ picture, colour }) => {
    const paths = picture.shapes.map((shape) => {
      const style = layers.length > 1 ? overlaid(shape, colour) : shape.style;
      const path = make("path", { d: pathData(shape, picture.lines[shape.line], scale * picture.step), ...style });
      if (shape.turn) moving.push(() => path.setAttribute("transform", transformNow(shape, scale * picture.step)));
      return path;
    });
    return make("g", { class: "design", transform: `translate(${origin})` }, ...paths);
  });
  moving.forEach((move) => move());
  movers.set(view, moving);
  const { title, unit } = layers[0].picture;
  const frame = { role: "img", "aria-label": title, "stroke-linecap": "round", "stroke-linejoin": "round" };
  view.replaceChildren(make("svg", frame, ...groups, ...scaleBar(scale, unit, height - 6)));
}

function showDrawing(card, layers) {
  const view = make("div", { class: "view" });
  if (layers.some(({ picture }) => picture.shapes.some((shape) => shape.turn))) {
    card.querySelector(".caption").append(make("button", { class: "play", click: togglePlaying }, playLabel()));
  }
  const keys = layers.length > 1 ? layers.map(({ row, colour }) => [nameOf(row), colour]) : layers[0].picture.parts;
  card.append(view, make("div", { class: "keys" }, ...keys.map(([name, colour]) => make("span", {}, swatch(colour), name))));
  paint(view, layers);
  new ResizeObserver(() => paint(view, layers)).observe(view);
}
