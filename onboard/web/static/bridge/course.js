// Draws the polar: the motion that each heading and speed would bring, its dangers, and where work can go on.
import { WAYS_SHOWN } from "./advice.js";
import { LEVELS, RIM, at, compass, hull, label, ring, shading, turned } from "./dial.js";
import { areaPath, edgePath, isCovered, isDrawable, radiusOf, speedAt } from "./polar.js";
import { byId, fixed, html, svg } from "../common.js";

const STRENGTH = 0.6; // of the deepest shade
const TILE = 8; // the hatching is sparse, so that the shading shows through
// The dial turns, so zones of one colour differ by lines and dots, not by the slant of their lines.
const [LINES, DOTS] = ["M-1 9L9-1M-1 1L1-1M7 9L9 7", "M1.5 2a0.5 0.5 0 1 0 1 0a0.5 0.5 0 1 0-1 0M5.5 6a0.5 0.5 0 1 0 1 0a0.5 0.5 0 1 0-1 0"];
export const ZONES = {
  synchronous_roll: { name: "Synchronous roll", level: "warning", hatch: LINES },
  parametric_roll: { name: "Parametric roll", level: "warning", hatch: DOTS },
  surf_riding: { name: "Surf-riding", level: "alarm", hatch: LINES },
  successive_high_waves: { name: "Successive high waves", level: "alarm", hatch: DOTS },
  roll: { name: "Heavy roll", level: "caution", hatch: LINES },
  acceleration: { name: "High acceleration", level: "caution", hatch: DOTS },
};
// The table, the words for its top value, and the least that the deepest shade may stand for, so that a calm is pale.
const SHADES = {
  roll: ["roll_rms_deg", (value) => `${fixed(value)}° rms roll`, 3],
  pitch: ["pitch_rms_deg", (value) => `${fixed(value)}° rms pitch`, 1.5],
  vertical: ["vertical_rms_g", (value) => `${fixed(value, 2)} g rms`, 0.08],
  sickness: ["sickness_percent", (value) => `${fixed(value, 0)} % sick in 2 h`, 20],
};

const swatch = (attributes) => svg("svg", { viewBox: `0 0 ${TILE} ${TILE}` }, attributes.map((each) => svg("rect", { width: TILE, height: TILE, ...each })));

// Each of these two fills in the scale, and gives what lies under the hatching.
function motionShading(polar, shade) {
  const [field, describe, least] = SHADES[shade];
  if (!polar[field].length) return byId("scale").replaceChildren("The RAO table lacks this motion");
  const top = Math.max(least, ...polar[field].flat());
  const rows = polar[field].map((row) => row.map((value) => value / top));
  const steps = Array.from({ length: LEVELS + 1 }, (_, x) => svg("rect", { x, width: 1, height: 1, opacity: (STRENGTH * x) / LEVELS }));
  const bar = svg("svg", { viewBox: `0 0 ${steps.length} 1`, preserveAspectRatio: "none" }, steps);
  byId("scale").replaceChildren(html("span", {}, "0"), bar, html("span", {}, describe(top)));
  const rowAt = (radius) => (isCovered(polar, speedAt(polar, radius)) ? speedAt(polar, radius) / polar.speed_kn[1] : -1);
  return shading(rows, rowAt, STRENGTH);
}

function workableArea(polar, { name, workable }) {
  if (!workable) return byId("scale").replaceChildren(`${name}: headings not known`);
  const covered = workable.map((marks, row) => (isCovered(polar, polar.speed_kn[row]) ? marks : ""));
  byId("scale").replaceChildren(`${name}: ${covered.join("").includes("1") ? "workable where green" : "no workable heading"}`);
  return svg("path", { class: "workable", d: areaPath(polar, covered) });
}

// The layer that turns with the compass. It is redrawn only when a message or a choice changes it.
// `hatch` is "dangers" or "zones". A chosen operation takes the place of the shading.
export function courseLayer(guidance, shade, hatch, operation) {
  const polar = guidance?.polar;
  if (!isDrawable(polar)) return ["zones", "scale"].forEach((id) => byId(id).replaceChildren());
  const zones = Object.entries(polar[hatch]).filter(([code, zone]) => ZONES[code] && zone.join("").includes("1"));
  const level = (code) => `level-${ZONES[code].level}`;
  byId("zones").replaceChildren(
    ...zones.map(([code]) => html("span", {}, swatch([{ fill: `url(#${code})` }, { class: `edge ${level(code)}` }]), ZONES[code].name)),
    polar.speed_kn.every((speed) => isCovered(polar, speed)) ? "" : html("span", {}, "Blank: speed not in the RAO table"),
  );
  return svg("g", {},
    operation ? workableArea(polar, operation) : motionShading(polar, shade),
    zones.flatMap(([code, zone]) => [
      svg("pattern", { id: code, width: TILE, height: TILE, patternUnits: "userSpaceOnUse", class: level(code) }, svg("path", { class: "hatch", d: ZONES[code].hatch })),
      svg("path", { d: areaPath(polar, zone), fill: `url(#${code})`, "data-zone": code }),
      svg("path", { d: edgePath(polar, zone), class: `edge ${level(code)}` }),
    ]),
  );
}

export function drawCourse(guidance, layer, view, tried) {
  const { polar, present } = guidance ?? {};
  const parts = [ring(RIM, "rim"), view.north != null && compass(view.north)];
  if (layer && view.north != null) {
    const place = (course) => at(view.north + course.heading_deg, radiusOf(polar, course.speed_kn));
    const step = polar.speed_kn.at(-1) > 26 ? 10 : 5;
    parts.unshift(turned(view.north, layer));
    for (let speed = 0; speed < polar.speed_kn.at(-1); speed += step) {
      parts.push(ring(radiusOf(polar, speed)), speed > 0 && label(view.bow + 180, radiusOf(polar, speed), `${speed} kn`, "halo"));
    }
    for (const [cx, cy] of guidance.ways_out.slice(0, WAYS_SHOWN).map(place)) parts.push(svg("circle", { class: "way", cx, cy, r: 3.2 }));
    const own = svg("g", { transform: `translate(0 ${-radiusOf(polar, present?.speed_kn ?? 0)})` }, hull(0.55));
    parts.push(turned(view.bow, svg("path", { class: "lubber", d: `M0 0V${-RIM}` }), present && own));
    if (tried) parts.push(svg("path", { class: "tried", d: `M${place(tried)}m-7 0h14m-7-7v14m-4-11h8v8h-8Z` }));
  }
  byId("course-dial").replaceChildren(svg("g", {}, ...parts));
}
