// The last half minute of her motions, and the next seconds.
import { byId, fixed, html, svg } from "../common.js";

const [PAST_S, AHEAD_S] = [30, 10];
const LEAST_SKILL = 0.3; // a forecast that has lately been worse than this is not drawn
// The trace, the report's fields for its size and its rms, and the least that the full height stands for.
const MOTIONS = [
  ["Heave", "heave_m", "heave_significant_m", null, " m", "significant", 0.5],
  ["Roll", "roll_deg", "roll_max_deg", "roll_rms_deg", "°", "largest", 1],
  ["Pitch", "pitch_deg", "pitch_max_deg", "pitch_rms_deg", "°", "largest", 1],
];

function line(points, mean, size) {
  const joined = (index) => points[index - 1]?.[1] != null;
  return points.map(([time, value], index) => (value == null ? "" : `${joined(index) ? "L" : "M"}${time} ${(mean - value) / size}`)).join("");
}

function chart(trace, interval, least) {
  const paths = [svg("path", { class: "axis", d: `M${-PAST_S} 0H${AHEAD_S}M0-1.1V1.1` })];
  const known = trace?.samples.filter((value) => value != null) ?? [];
  if (known.length) {
    const mean = known.reduce((sum, value) => sum + value) / known.length;
    const forecast = trace.skill >= LEAST_SKILL ? trace.forecast : [];
    const size = Math.max(least, ...[...known, ...forecast].map((value) => Math.abs(value - mean)));
    const past = trace.samples.map((value, index) => [(index + 1 - trace.samples.length) * interval, value]);
    const ahead = [past.at(-1), ...forecast.map((value, index) => [index + 1, value])];
    paths.push(svg("path", { d: line(past, mean, size) }), svg("path", { class: "ahead", d: line(ahead, mean, size) }));
  }
  return svg("svg", { viewBox: `${-PAST_S} -1.15 ${PAST_S + AHEAD_S} 2.3`, preserveAspectRatio: "none" }, paths);
}

export function showMotion(live, report, guidance) {
  byId("traces").replaceChildren(
    ...MOTIONS.flatMap(([name, field, size, rms, unit, kind, least]) => [
      html("span", {}, name),
      chart(live?.[field], live?.interval_s, least),
      html("b", { class: "value", id: size }, fixed(report?.motion[size]) + unit),
      html("small", { class: "value" }, kind, rms && html("br"), rms && `${fixed(report?.motion[rms])}° rms`),
    ]),
  );
  const skill = live?.heave_m?.skill;
  byId("forecast-note").textContent = skill >= LEAST_SKILL ? `Dashed: next ${AHEAD_S} s, heave skill ${Math.round(100 * skill)} %` : "No forecast yet";
  const { configured_s, observed_s } = guidance?.roll_period ?? {};
  const periods = [observed_s && `${fixed(observed_s)} s measured`, configured_s && `${fixed(configured_s)} s set`];
  byId("roll-period").textContent = `Roll period: ${periods.filter(Boolean).join(", ") || "not set"}`;
}
