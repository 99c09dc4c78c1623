// One ship's latest report and her alerts.
import { SEA_STATES, ageText, bearing, compassPoint, fixed, html, words } from "../common.js";
import { ageOf, seconds, stateTag, systemsOf, utc, value } from "./facts.js";

const unit = (name) => (number) => `${fixed(number)}${name}`;
const interval = (ends, write) => ends && `90 %: ${ends.map((end) => write(end)).join(" to ")}`;

function angle(degrees, sides, digits) {
  const tenths = Math.round(Math.abs(degrees) * 600);
  const minutes = ((tenths % 600) / 10).toFixed(1).padStart(4, "0");
  return `${String(Math.floor(tenths / 600)).padStart(digits, "0")}° ${minutes}′ ${sides[+(degrees < 0)]}`;
}

const fact = (title, shown, note, size = "") =>
  html("div", { class: size }, html("dt", {}, title), html("dd", {}, shown, note && html("small", { class: "aside" }, note)));

const from = (degrees) => degrees != null && `from ${bearing(degrees)}`;

function systemFacts(report, kind, title) {
  const found = systemsOf(report, kind);
  const note = (system) => [`${fixed(system.tp_s)} s`, from(system.direction_deg)].filter(Boolean).join(" ");
  return found.length ? found.map((system) => fact(title, value(system.hs_m, unit(" m")), note(system))) : fact(title, value(null));
}

export function latest(ship) {
  const link = { true: "link up", false: "link down" }[ship.online] ?? "";
  const age = ship.age == null ? "No report yet" : `${ageOf(ship)} old`;
  const head = html("div", { class: "bar" }, stateTag(ship.state), html("h2", {}, age), html("span", { class: "note" }, link));
  if (!ship.report) return [head];
  const { intervals, motion, navigation, ...report } = ship.report;
  const longitude = navigation.longitude_deg;
  const place = longitude == null ? null : navigation.latitude_deg;
  const sea = [SEA_STATES[report.sea_state_code], interval(intervals.hs_m, unit(" m"))].filter(Boolean).join(" · ");
  const facts = html(
    "dl",
    {},
    fact("Significant height", value(report.hs_m, unit(" m")), sea, "lead"),
    fact("Peak period", value(report.tp_s, unit(" s")), interval(intervals.tp_s, fixed), "large"),
    fact(`Waves from ${compassPoint(report.direction_deg)}`, value(report.direction_deg, bearing), interval(intervals.direction_deg, bearing), "large"),
    systemFacts(report, "swell", "Swell"),
    systemFacts(report, "wind_sea", "Wind sea"),
    fact("True wind", value(navigation.wind_speed_kn, (knots) => `${fixed(knots, 0)} kn`), from(navigation.wind_direction_deg) || null),
    fact("Heading", value(navigation.heading_deg, bearing)),
    fact("Speed", value(navigation.speed_kn, unit(" kn"))),
    fact("Roll, pitch (rms)", [value(motion.roll_rms_deg, unit("°")), ", ", value(motion.pitch_rms_deg, unit("°"))]),
    fact("Position", value(place, (latitude) => `${angle(latitude, "NS", 2)}, ${angle(longitude, "EW", 3)}`), null, "wide"),
  );
  const reasons = ship.reasons.length > 0 && html("p", { class: "reasons" }, `Reasons: ${ship.reasons.map(words).join(", ")}`);
  const source = [utc(seconds(report.time)), report.method].filter(Boolean).join(" · ");
  return [head, reasons, facts, html("p", { class: "note reasons" }, source)];
}

function item(alert) {
  const since = seconds(alert.since);
  const notes = [
    alert.cleared == null ? `since ${utc(since)}` : `${utc(since)}, for ${ageText(alert.cleared - since).replace(" ", "\u00a0")}`,
    alert.acknowledged && "acknowledged",
    alert.doubtful && "on a doubtful estimate",
  ];
  const tag = html("span", { class: `tag level-${alert.level}` }, alert.level);
  return html("li", {}, tag, html("span", { class: "aside" }, alert.text), html("small", {}, notes.filter(Boolean).join(" · ")));
}

// Alerts about the system are kept apart from those about the sea.
export function alertLists(ship, past) {
  const list = (title, alerts, none, attributes) => [
    html("h2", {}, title),
    alerts.length ? html("ul", attributes, alerts.map(item)) : html("p", { class: "note" }, none),
  ];
  const none = ship.alerts == null ? "The ship has sent no list of alerts." : ship.stale ? "None when last heard." : "None.";
  const standing = (category) => (ship.alerts ?? []).filter((alert) => alert.category === category);
  const look = { class: ship.stale ? "stale" : "" };
  const failed = ship.failed_sensors.map((name) => html("li", {}, html("span", { class: "tag is-bad" }, "failed"), html("span", { class: "aside" }, name)));
  return [
    ...(failed.length ? [html("h2", {}, "Failed sensors"), html("ul", { id: "failed", ...look }, failed)] : []),
    ...list("Sea alerts", standing("sea"), none, look),
    ...list("System alerts", standing("system"), none, look),
    ...(past ? list("Cleared", past, "None in this time.", { class: "past" }) : []),
  ];
}
