// The fleet page: it asks the server for news, and keeps the ages running whether or not an answer comes.
import { ageText, byId, choice, fixed, html, words } from "../common.js";
import { Chart } from "./chart.js";
import { ageOf, heightKey, judged, refill, shipLink, utc } from "./facts.js";
import { Period, hoursOver } from "./period.js";
import { Plots, rose } from "./plots.js";
import { offerRemoval } from "./removal.js";
import { alertLists, latest } from "./ship.js";
import { Table } from "./table.js";

const POLL_MS = 3000;
const PATIENCE_MS = 10000;
const SILENCE_S = 15; // with no answer for this long, the server is taken for dead
const TRACKS_MS = 60000;
const TRACK_GAP_S = 4 * 3600; // positions further apart are not joined
const LONGEST_INTERVAL_S = 3600;
const FAULTS = { broker: "The server has no link to the broker", store: "The server cannot store reports" };

const table = new Table(show);
const plots = new Plots();
const chart = new Chart(document.querySelector("#chart canvas"), (vessel) => (location.hash = shipLink(vessel)));
const period = new Period(followShip);
choice("palette", () => {
  chart.draw();
  plots.redraw();
});

let news = { ships: [], health: { parts: {}, messages: {} }, now: Date.now() / 1000 };
let heard = { wall: Date.now(), steady: performance.now() };
let tracks = { byShip: new Map(), asked: -Infinity, ships: 0 };
let history = {}; // of the chosen ship: `key` says what was asked for, and `news` what was known of her then

const chosen = () => new URLSearchParams(location.hash.slice(1)).get("ship");
// The steady clock may stop while a computer sleeps, and the other may be set back.
const silence = () => Math.max(Date.now() - heard.wall, performance.now() - heard.steady) / 1000;

async function ask(route, method = "GET") {
  try {
    const response = await fetch(new URL(route, location.origin), { method, signal: AbortSignal.timeout(PATIENCE_MS) });
    return response.ok ? await response.json() : null;
  } catch {
    return null;
  }
}

// From [time, latitude, longitude] to places, with a null wherever the line must break.
const track = (fixes, gap) =>
  fixes.flatMap(([time, ...place], i) => (i && time - fixes[i - 1][0] > gap ? [null, place] : [place]));

async function followTracks() {
  if (performance.now() - tracks.asked < TRACKS_MS && tracks.ships === news.ships.length) return;
  const answer = await ask("/fleet/api/tracks");
  if (!answer) return;
  const timed = (fixes) => fixes.map(([step, ...place]) => [step * answer.step_s, ...place]).sort((a, b) => a[0] - b[0]);
  const byShip = new Map(answer.tracks.map(([vessel, fixes]) => [vessel, track(timed(fixes), TRACK_GAP_S)]));
  tracks = { byShip, asked: performance.now(), ships: news.ships.length };
  show();
}

async function followShip() {
  const ship = news.ships.find(({ vessel }) => vessel === chosen());
  const key = ship && (period.fault ?? `${new URLSearchParams({ ship: ship.vessel, ...period.query })}`);
  if (key !== history.key) {
    history = { key };
    plots.show(news.now - 3600 * period.hours, news.now, [], 0);
    byId("hours-over").replaceChildren(period.fault ? html("b", {}, period.fault) : "–");
    byId("rose").replaceChildren();
    chart.fit();
  }
  show();
  const known = JSON.stringify(ship);
  if (!ship || period.fault || known === history.news) return;
  const answer = await ask(`/fleet/api/history?${key}`);
  if (key !== history.key) return;
  if (!answer) {
    if (!history.news) byId("rose").replaceChildren(html("p", { class: "empty" }, "The ship's history is not available just now."));
    return;
  }
  const { columns, rows, step_s: step } = answer.points;
  const points = rows.map((row) => Object.fromEntries(columns.map((name, i) => [name, row[i]])));
  const fixes = points.map((p) => [p.at, p.latitude_deg, p.longitude_deg]).filter((fix) => !fix.includes(null));
  const spacings = points.slice(1).map((point, i) => point.at - points[i].at).sort((a, b) => a - b);
  const usual = Math.min(spacings[spacings.length >> 1] ?? 0, LONGEST_INTERVAL_S); // her interval may have been longer then
  const gap = Math.max(ship.stale_after_s, 2 * step, 1.5 * usual);
  history = { key, news: known, past: answer.past_alerts, track: track(fixes, Math.max(gap, TRACK_GAP_S)) };
  plots.show(answer.start, answer.end, points, gap);
  byId("hours-over").replaceChildren(...hoursOver(answer.hours));
  byId("rose").replaceChildren(...rose(answer.rose));
  show();
}

async function remove(vessel) {
  if (!(await ask(`/fleet/api/remove?${new URLSearchParams({ ship: vessel })}`, "POST"))) return false;
  news = { ...news, ships: news.ships.filter((ship) => ship.vessel !== vessel) };
  location.hash = "";
  return true;
}

function faults() {
  if (silence() > SILENCE_S) return [`No answer from the server for ${ageText(silence())}`];
  return Object.entries(news.health.parts).filter(([, part]) => !part.ok).map(([name, part]) => `${FAULTS[name]} (${part.detail})`);
}

function showTotals(ships) {
  const current = ships.filter((ship) => !ship.stale);
  const heights = current.filter((ship) => ship.state === "good").map((ship) => ship.report.hs_m ?? -1);
  const highest = Math.max(-1, ...heights);
  const totals = [
    [ships.length, ships.length === 1 ? "ship" : "ships"],
    [ships.length - current.length, "stale"],
    [ships.filter((ship) => ship.worst).length, "with alerts"],
    [highest < 0 ? "–" : `${fixed(highest)} m`, "highest Hs"],
  ];
  refill(byId("totals"), totals, () => totals.map(([number, name]) => html("div", {}, html("dt", {}, name), html("dd", {}, number))));
  const { stored, duplicate, ...dropped } = news.health.messages;
  const causes = Object.entries(dropped).filter(([, count]) => count).map(([cause, count]) => `${count} ${words(cause)}`);
  byId("dropped").hidden = !causes.length;
  byId("dropped").textContent = `Messages dropped since the server started: ${causes.join(", ")}`;
}

function showShip(ship) {
  byId("now").className = `panel ship-only ${ship.state}`;
  refill(byId("now"), [ship.vessel, ship.report, ship.state, ship.online, ageOf(ship)], () => latest(ship));
  refill(byId("alerts").firstChild, [ship.alerts, ship.failed_sensors, ship.stale, history.past], () => alertLists(ship, history.past));
  const { dates } = period;
  const asked = { ship: ship.vessel, ...dates, ...(dates.to && { hours: period.hours }) };
  if (period.fault) byId("download").removeAttribute("href");
  else byId("download").href = `/fleet/api/history.csv?${new URLSearchParams(asked)}`;
}

let charted = [];

function show() {
  const now = news.now + silence();
  const wrong = faults();
  const ships = news.ships.map((ship) => judged(ship, now, wrong.length > 0));
  const ship = ships.find(({ vessel }) => vessel === chosen());
  byId("clock").textContent = utc(now);
  byId("bridge").hidden = !news.health.beside_a_bridge;
  byId("fault").hidden = !wrong.length;
  refill(byId("fault"), wrong, () => [`${wrong.join(". ")}. Nothing below is current.`]);
  byId("main").dataset.view = ship ? "ship" : "fleet";
  byId("ship-name").textContent = ship?.vessel ?? "";
  document.title = `${ship?.vessel ?? "Fleet"} · seastate`;
  showTotals(ships);
  if (ship) showShip(ship);
  const drawn = ship ? [ship] : table.show(ships);
  const state = [news, tracks, history, drawn.map(({ vessel, stale }) => vessel + stale).join()];
  if (state.some((part, i) => part !== charted[i])) chart.show(drawn, ship ? new Map([[ship.vessel, history.track]]) : tracks.byShip);
  charted = state;
}

async function poll() {
  setTimeout(poll, POLL_MS);
  if (poll.busy) return;
  poll.busy = true;
  try {
    const answer = await ask("/fleet/api/ships");
    if (!answer) return;
    [news, heard] = [answer, { wall: Date.now(), steady: performance.now() }];
    await Promise.all([followShip(), followTracks()]);
  } finally {
    poll.busy = false;
  }
}

byId("chart-key").append(
  ...heightKey(),
  html("span", {}, html("i", { class: "swatch hollow" }), "suspect or bad"),
  html("span", {}, html("b", {}, "×"), "stale"),
  html("span", {}, html("i", { class: "swatch ring" }), "alert"),
);
byId("zoom-in").addEventListener("click", () => chart.zoom(2));
byId("zoom-out").addEventListener("click", () => chart.zoom(0.5));
byId("zoom-fit").addEventListener("click", () => chart.fit());
addEventListener("hashchange", () => {
  scrollTo(0, 0);
  followShip();
});
offerRemoval(chosen, remove);
document.fonts.addEventListener("loadingdone", () => chart.draw());
setInterval(show, 1000);
poll();
fetch(new URL("/static/vendor/world-atlas.land-50m.json", location.origin))
  .then((response) => response.json())
  .then((topology) => chart.setLand(topology));
