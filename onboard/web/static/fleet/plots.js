// One ship's history and wave rose.
import { bearing, byId, colour, compassPoint, fixed, html, svg } from "../common.js";
import { heightKey, utc } from "./facts.js";

const fromZero = (least) => (plot, low, high) => [0, Math.max(least, 1.08 * (high ?? 0))];
const PLOTS = [
  { name: "hs_m", title: "Significant height, m", write: (v) => `${fixed(v)} m`, range: fromZero(1) },
  { name: "tp_s", title: "Peak period, s", write: (v) => `${fixed(v)} s`, range: fromZero(10) },
  { name: "direction_deg", title: "Waves from", write: bearing, range: () => [0, 360], circular: true },
  { name: "roll_rms_deg", title: "Roll, and pitch in a thin line, ° rms", write: (v) => `${fixed(v)}°`, range: fromZero(1), second: "pitch_rms_deg" },
];
const MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];

function timeTick(time) {
  const date = new Date(time * 1000);
  return time % 86400 ? date.toISOString().slice(11, 16) : `${date.getUTCDate()} ${MONTHS[date.getUTCMonth()]}`;
}

// A good value is on the line, a suspect one is a hollow dot, and a bad one is only a cross on the axis.
function paint(plot, { name, circular, second }, points, gap) {
  const { ctx: pen, bbox } = plot;
  const pixel = devicePixelRatio;
  const xs = points.map((point) => plot.valToPos(point.at, "x", true));
  const y = (number) => plot.valToPos(number, "y", true);
  const joined = (i) => i > 0 && i < points.length && points[i].at - points[i - 1].at <= gap;
  const dot = (x, number, radius) => {
    pen.moveTo(x + radius * pixel, y(number));
    pen.arc(x, y(number), radius * pixel, 0, 2 * Math.PI);
  };
  const layer = (style, each) => {
    pen.beginPath();
    points.forEach((point, i) => each(point, i, xs[i]));
    Object.assign(pen, style);
    if (style.fillStyle) pen.fill();
    if (style.strokeStyle) pen.stroke();
  };
  const line = (field, ink, width) => {
    const sound = (i) => points[i]?.quality === "good" && points[i][field] != null;
    const linked = (i) => joined(i) && sound(i - 1) && sound(i) && !(circular && Math.abs(points[i][field] - points[i - 1][field]) > 180);
    layer({ strokeStyle: ink, lineWidth: width * pixel, lineJoin: "round" }, (point, i, x) => {
      if (linked(i)) pen.lineTo(x, y(point[field]));
      else if (linked(i + 1)) pen.moveTo(x, y(point[field]));
      else if (sound(i)) dot(x, point[field], width / 2);
    });
  };

  pen.save();
  pen.beginPath();
  pen.rect(bbox.left, bbox.top - 4 * pixel, bbox.width + 4 * pixel, bbox.height + 8 * pixel);
  pen.clip();
  layer({ fillStyle: colour("band") }, (point, i, x) => {
    const [low, high] = [point[`${name}_low`], point[`${name}_high`]];
    if (low == null || point.quality === "bad") return;
    const left = Math.floor(joined(i) ? (x + xs[i - 1]) / 2 : x - 2 * pixel);
    const right = Math.ceil(joined(i + 1) ? (x + xs[i + 1]) / 2 : x + 2 * pixel);
    const parts = circular && low > high ? [[low, 360], [0, high]] : [[low, high]];
    for (const [from, to] of parts) pen.rect(left, y(to), right - left, y(from) - y(to));
  });
  if (second) line(second, colour("secondary"), 1);
  line(name, colour("instrument"), 2);
  layer({ strokeStyle: colour("secondary"), lineWidth: pixel }, (point, i, x) => {
    if (point.quality === "suspect" && point[name] != null) dot(x, point[name], 2.2);
    if (point.quality !== "bad") return;
    for (const side of [-3 * pixel, 3 * pixel]) {
      pen.moveTo(x - side, y(0));
      pen.lineTo(x + side, y(0) - 6 * pixel);
    }
  });
  pen.restore();
}

export class Plots {
  #history = { start: 0, end: 1, points: [], gap: 0 };

  #plots = PLOTS.map((kind) => {
    const [box, output] = [html("div", { class: "plot" }), html("output")];
    byId("plots").append(html("figure", {}, html("figcaption", {}, kind.title, output), box));
    const axis = { stroke: () => colour("secondary"), font: `12px ${getComputedStyle(box).fontFamily}`, ticks: { show: false }, gap: 6 };
    axis.grid = { stroke: () => colour("line"), width: 1 };
    const compass = { splits: [0, 90, 180, 270, 360], values: (plot, splits) => splits.map(compassPoint) };
    const options = {
      width: 100,
      height: 100,
      padding: [8, 16, 0, 0],
      legend: { show: false },
      cursor: { y: false, points: { show: false }, drag: { x: false }, sync: { key: "history" } },
      tzDate: (time) => uPlot.tzDate(new Date(time * 1000), "Etc/UTC"),
      scales: { x: { range: () => [this.#history.start, this.#history.end] }, y: { range: kind.range } },
      axes: [{ ...axis, size: 30, space: 64, values: (plot, splits) => splits.map(timeTick) }, { ...axis, size: 34, space: 26, incrs: [0.2, 0.5, 1, 2, 5, 10, 20, 50, 100, 200], ...(kind.circular && compass) }],
      series: [{}, { paths: () => null, points: { show: false } }], // it only sets the scale
      hooks: {
        draw: [(plot) => paint(plot, kind, this.#history.points, this.#history.gap)],
        setCursor: [(plot) => this.#read(kind, output, this.#history.points[plot.cursor.idx])],
      },
    };
    const plot = new uPlot(options, [[], []], box);
    new ResizeObserver(() => box.clientWidth && plot.setSize({ width: box.clientWidth, height: box.clientHeight })).observe(box);
    return plot;
  });

  #read({ name, write, second }, output, point) {
    const ends = [point?.[`${name}_low`], point?.[`${name}_high`]];
    const known = point?.[name] != null && point.quality !== "bad";
    const more = ends[0] != null ? ` (${ends.map(write).join(" to ")})` : point?.[second] != null ? `, pitch ${write(point[second])}` : "";
    output.textContent = known ? write(point[name]) + more : "";
    byId("pointed").textContent = point ? `${utc(point.at)}, ${point.quality}` : "Times are UTC";
  }

  // Points more than `gap` seconds apart are not joined.
  show(start, end, points, gap) {
    this.#history = { start, end, points, gap };
    PLOTS.forEach(({ name, second }, i) => {
      const tops = points.map((p) => (p.quality === "bad" ? 0 : Math.max(p[name] ?? 0, p[`${name}_high`] ?? 0, p[second] ?? 0)));
      this.#plots[i].setData([points.map((point) => point.at), tops]);
    });
  }

  redraw() {
    for (const plot of this.#plots) plot.redraw(false, true);
  }
}

const RADIUS = 88;
const sum = (numbers) => numbers.reduce((a, b) => a + b, 0);
const polar = (radius, degrees) => [radius * Math.sin((degrees * Math.PI) / 180), -radius * Math.cos((degrees * Math.PI) / 180)];

// Each petal points to where the waves came from. Its length is the share of the reports.
export function rose({ counts, limits_m: limits, left_out: leftOut }) {
  const totals = counts.map(sum);
  const total = sum(totals);
  if (!total) return [html("p", { class: "empty" }, "No good report with a direction in this time.")];
  const most = (100 * Math.max(...totals)) / total;
  const step = [2, 5, 10, 25].find((percent) => 4 * percent >= most);
  const rings = Math.ceil(most / step);
  const radius = (count) => (RADIUS * 100 * count) / total / (rings * step);
  const width = 360 / counts.length;
  const petals = counts.flatMap((row, sector) =>
    row.map((count, height) => {
      const [inner, outer] = [radius(sum(row.slice(0, height))), radius(sum(row.slice(0, height + 1)))];
      const [a, b] = [(sector - 0.46) * width, (sector + 0.46) * width];
      const d = `M${polar(inner, a)}L${polar(outer, a)}A${outer} ${outer} 0 0 1 ${polar(outer, b)}L${polar(inner, b)}A${inner} ${inner} 0 0 0 ${polar(inner, a)}`;
      return count > 0 && svg("path", { d, class: `height-${height}` }, svg("title", {}, `From ${compassPoint(sector * width)}: ${fixed((100 * count) / total)} %`));
    }),
  );
  const text = (words, [x, y], attributes) => svg("text", { x, y, ...attributes }, words);
  const ringRadii = Array.from({ length: rings }, (_, i) => (RADIUS * (i + 1)) / rings);
  const points = Array.from({ length: 8 }, (_, i) => 45 * i);
  const clear = 45 * Math.round((totals.indexOf(Math.max(...totals)) * width) / 45) + 157.5;
  const picture = svg(
    "svg",
    { viewBox: "-108 -108 216 216", role: "img", "aria-label": "Wave rose" },
    ringRadii.map((r) => svg("circle", { r })),
    points.map((degrees) => svg("line", { y2: -RADIUS, transform: `rotate(${degrees})` })),
    petals,
    points.map((degrees) => text(compassPoint(degrees), polar(RADIUS + 11, degrees))),
    ringRadii.map((r, i) => text(`${(i + 1) * step} %`, polar(r, clear), { class: "share" })),
  );
  const count = `${total} good reports${leftOut ? `; ${leftOut} others left out` : ""}`;
  return [picture, html("p", { class: "note key" }, heightKey(limits), html("span", {}, count))];
}
