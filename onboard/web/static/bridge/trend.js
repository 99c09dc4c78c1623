// The last hours. What was not `good` is dashed, and a gap in the reports is a gap in the line.
import { byId, colour } from "../common.js";

const KEPT_S = 12 * 3600;
const GAP_S = 1800;
const [TIME, HS, LOW, HIGH, TP, DIRECTION, GOOD] = [0, 1, 2, 3, 4, 5, 6];
const KINDS = {
  height: { column: HS, unit: " m", range: (_, low, high) => [0, Math.max(1, Math.ceil((high ?? 0) * 1.05))] },
  period: { column: TP, unit: " s", range: (_, low, high) => [Math.floor((low ?? 6) - 2), Math.ceil((high ?? 10) + 2)] },
  direction: { column: DIRECTION, unit: "°", range: [0, 360], splits: () => [0, 90, 180, 270, 360] },
};

let rows = [];
let plot;

export function addToTrend(news) {
  const minute = (row) => Math.floor(row[TIME] / 60);
  rows = [...rows.filter((row) => minute(row) < minute(news[0]) && row[TIME] > news.at(-1)[TIME] - KEPT_S), ...news];
}

export function drawTrend(kind) {
  const { column, unit, range, splits } = KINDS[kind];
  const box = byId("trend-chart");
  const rem = parseFloat(getComputedStyle(document.documentElement).fontSize);
  const spaced = rows.flatMap((row, index) => (row[TIME] - rows[index - 1]?.[TIME] > GAP_S ? [[row[TIME] - 60], row] : [row]));
  const values = (index, keep = () => true) => spaced.map((row) => (keep(row) ? (row[index] ?? null) : null));
  const axis = { stroke: colour("secondary"), font: `${0.8 * rem}px "Noto Sans", sans-serif`, ticks: { show: false }, grid: { stroke: colour("secondary").replace(")", " / 20%)"), width: 1 } };
  const dots = kind === "direction" ? { paths: () => null, points: { show: true, size: 5 } } : { points: { show: rows.length < 3 } };
  const bound = { width: 0, points: { show: false } };
  const clock = (seconds) => new Date(1000 * seconds).toISOString().slice(11, 16);
  const end = rows.at(-1)?.[TIME] ?? 0;
  const options = {
    width: box.clientWidth,
    height: box.clientHeight,
    padding: [0.5 * rem, 1.2 * rem, 0, 0],
    legend: { show: false },
    cursor: { show: false },
    scales: { x: { time: false, range: [Math.min(rows[0]?.[TIME] ?? 0, end - 600), end + 10] }, y: { range } },
    axes: [
      { ...axis, size: 1.6 * rem, gap: 0.5 * rem, space: 4 * rem, incrs: [120, 300, 600, 900, 1800, 3600, 7200, 14400], values: (_, ticks) => ticks.map((tick) => (rows.length ? clock(tick) : "")) },
      { ...axis, size: 3.2 * rem, space: 1.5 * rem, splits, values: (_, ticks) => ticks.map((tick) => tick + unit) },
    ],
    series: [{}, bound, bound, { stroke: colour("secondary"), width: 1.5, dash: [4, 4], ...dots }, { stroke: colour("instrument"), width: 3, ...dots, points: { ...dots.points, fill: colour("instrument") } }],
    bands: [{ series: [1, 2], fill: colour("instrument").replace(")", " / 20%)") }],
  };
  const banded = () => kind === "height";
  plot?.destroy();
  plot = new uPlot(options, [values(TIME), values(HIGH, banded), values(LOW, banded), values(column), values(column, (row) => row[GOOD])], box);
}
