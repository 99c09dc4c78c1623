// What the parts of the fleet page say alike of a ship.
import { ageText, html } from "../common.js";

const LEVELS = ["caution", "warning", "alarm"];
const AHEAD_S = 1; // a report that was placed earlier than its own time came from the future
export const HEIGHT_LIMITS_M = [1.25, 2.5, 4, 6];

export const gravity = (alert) => (alert ? LEVELS.indexOf(alert.level) + 1 : 0);
export const heightClass = (metres) => HEIGHT_LIMITS_M.filter((limit) => metres > limit).length;
export const seconds = (iso) => Date.parse(iso) / 1000;
export const utc = (time) => `${new Date(time * 1000).toISOString().slice(0, 16).replace("T", " ")} UTC`;
export const shipLink = (vessel) => `#${new URLSearchParams({ ship: vessel })}`;

// A ship as she stands at `now`. When the page is `cutOff` from the ships, nothing is current.
export function judged(ship, now, cutOff) {
  const age = ship.at == null ? null : now - ship.at;
  const stale = cutOff || age == null || age > ship.stale_after_s;
  const ahead = ship.report != null && seconds(ship.report.time) > ship.at + AHEAD_S;
  const quality = ahead && ship.report.quality === "good" ? "suspect" : ship.report?.quality;
  const reasons = [...(ahead ? ["clock_ahead"] : []), ...(ship.report?.reasons ?? [])];
  const worst = ship.alerts?.reduce((a, b) => (gravity(b) > gravity(a) ? b : a), null);
  return { ...ship, online: cutOff ? null : ship.online, age, stale, quality, reasons, worst, state: stale ? "stale" : quality };
}

// The highest wave system of a kind, "swell" or "wind_sea", first.
export const systemsOf = (report, kind) => report.systems.filter((system) => system.kind === kind).sort((a, b) => b.hs_m - a.hs_m);

export const ageOf = (ship) => (ship.age == null ? "never" : ageText(ship.age));
export const stateTag = (state) => html("span", { class: `tag is-${state}` }, state);

// `write` is only called for a number that is known.
export const value = (number, write) =>
  number == null ? html("span", { class: "value unknown" }, "–") : html("span", { class: "value" }, write(number));

export function heightKey(limits = HEIGHT_LIMITS_M) {
  const names = [`≤ ${limits[0]}`, ...limits.slice(1).map((top, i) => `${limits[i]}–${top}`), `> ${limits.at(-1)}`];
  return names.map((name, i) => html("span", {}, html("i", { class: `swatch height-${i}` }), `${name} m`));
}

// Fill a node only when `what` it shows has changed, so that focus, selection and scrolling are left alone.
const shown = new WeakMap();
export function refill(node, what, children) {
  const key = JSON.stringify(what);
  if (shown.get(node) !== key) node.replaceChildren(...children().filter(Boolean));
  shown.set(node, key);
}
