// What each heading and speed would bring: the angle is her heading, and the radius her speed.
import { RIM, apart, at, compass, hull, label, ring, shading, turned } from "./dial.js";
import { bearing, byId, fixed, html, svg } from "../common.js";

const HUB = 16;
const BEYOND_TABLE_KN = 3;
// The dial turns, so zones of one colour differ by lines and dots, not by the slant of their lines.
const [LINES, DOTS] = ["M-1 5L5-1M-1 1L1-1M3 5L5 3", "M1.6 2a0.4 0.4 0 1 0 0.8 0a0.4 0.4 0 1 0-0.8 0"];
const ZONES = {
  synchronous_roll: { name: "Synchronous roll", level: "warning", hatch: LINES },
  parametric_roll: { name: "Parametric roll", level: "warning", hatch: DOTS },
  surf_riding: { name: "Surf-riding", level: "alarm", hatch: LINES },
  successive_high_waves: { name: "Successive high waves", level: "alarm", hatch: DOTS },
  roll: { name: "Heavy roll", level: "caution", hatch: LINES },
  acceleration: { name: "High acceleration", level: "caution", hatch: DOTS },
};
// The table, its name, and the least value that the darkest shade may stand for, so that a calm is pale.
const SHADES = {
  roll: ["roll_rms_deg", (value) => `${fixed(value)}° rms roll`, 3],
  pitch: ["pitch_rms_deg", (value) => `${fixed(value)}° rms pitch`, 1.5],
  vertical: ["vertical_rms_g", (value) => `${fixed(value, 2)} g rms`, 0.08],
  sickness: ["sickness_percent", (value) => `${fixed(value, 0)} % sick in 2 h`, 20],
};

const radiusOf = (polar, speed) => HUB + (RIM - HUB) * Math.min(Math.max(speed / polar.speed_kn.at(-1), 0), 1);

function zonePath(polar, rows) {
  const [step, half] = [360 / polar.heading_deg.length, polar.speed_kn[1] / 2];
  const sectors = rows.flatMap((row, index) => {
    const [inner, outer] = [-half, half].map((edge) => radiusOf(polar, polar.speed_kn[index] + edge));
    return [...row.matchAll(/1{1,18}/g)].map((run) => {
      const [from, to] = [(run.index - 0.5) * step, (run.index + run[0].length - 0.5) * step];
      return `M${at(from, outer)}A${outer} ${outer} 0 0 1 ${at(to, outer)}L${at(to, inner)}A${inner} ${inner} 0 0 0 ${at(from, inner)}Z`;
    });
  });
  return sectors.join("");
}

// The layer that turns with the compass. It is redrawn only when the guidance or the choice of shading changes.
export function courseLayer(guidance, shade) {
  const polar = guidance?.polar;
  if (!(polar?.speed_kn.length > 1)) return byId("zones").replaceChildren();
  const [field, describe, least] = SHADES[shade];
  const top = Math.max(least, ...polar[field].flat());
  const rows = polar[field].map((row) => row.map((value) => value / top));
  const [slowest, fastest] = polar.rao_speed_kn ?? [0, Infinity];
  const covered = (speed) => speed >= slowest - BEYOND_TABLE_KN && speed <= fastest + BEYOND_TABLE_KN;
  const rowAt = (radius) => {
    const share = (radius - HUB) / (RIM - HUB);
    return covered(share * polar.speed_kn.at(-1)) ? share * (rows.length - 1) : -1;
  };
  const note = polar.speed_kn.every(covered) ? "" : "; blank beyond her RAOs";
  const zones = Object.entries(polar.zones).filter(([code, zone]) => ZONES[code] && zone.join("").includes("1"));
  const swatch = (code) => svg("svg", { viewBox: "0 0 8 8" }, svg("rect", { width: 8, height: 8, fill: `url(#${code})` }));
  byId("zones").replaceChildren(
    ...zones.map(([code]) => html("span", {}, swatch(code), ZONES[code].name)),
    html("span", {}, rows.length ? `Deepest shade ${describe(top)}${note}` : "Her RAOs lack this motion"),
  );
  return svg("g", {},
    rows.length > 0 && shading(rows, rowAt, 0.45),
    zones.flatMap(([code, zone]) => [
      svg("pattern", { id: code, width: 4, height: 4, patternUnits: "userSpaceOnUse", class: `level-${ZONES[code].level}` },
        svg("rect", { class: "tint", width: 4, height: 4 }), svg("path", { class: "hatch", d: ZONES[code].hatch })),
      svg("path", { d: zonePath(polar, zone), fill: `url(#${code})`, "data-zone": code }),
    ]),
  );
}

// The turn is counted from her live heading, because in a turn the guidance's own is some seconds old.
function change(present, way, heading) {
  const turn = apart(way.heading_deg, heading ?? present.heading_deg);
  const steps = [];
  if (Math.abs(apart(way.heading_deg, present.heading_deg)) >= 1 || Math.abs(turn) >= 5) {
    steps.push(`${Math.round(Math.abs(turn))}° to ${turn < 0 ? "port" : "starboard"} (${bearing(way.heading_deg)})`);
  }
  if (Math.abs(way.speed_kn - present.speed_kn) >= 0.3) {
    steps.push(`${way.speed_kn < present.speed_kn ? "slow" : "speed up"} to ${fixed(way.speed_kn, 0)} kn`);
  }
  return steps.join(" and ");
}

function advice(guidance, heading) {
  const present = guidance?.present;
  if (!present) return "No advice without a sea and its direction";
  const doubt = guidance.doubtful ? "Doubtful. " : "";
  if (!present.dangers.length) return `${doubt}She is in no danger zone`;
  const ways = guidance.ways_out.slice(0, 2).map((way) => change(present, way, heading));
  return doubt + (ways.length ? `Way out: ${ways.join(", or ")}` : "No heading or speed is clear of the zones");
}

export function drawCourse(guidance, layer, view) {
  const { polar, present } = guidance ?? {};
  byId("advice").textContent = advice(guidance, view.heading);
  const parts = [ring(RIM, "rim"), view.north != null && compass(view.north)];
  if (layer && view.north != null) {
    const step = polar.speed_kn.at(-1) > 26 ? 10 : 5;
    parts.unshift(turned(view.north, layer));
    for (let speed = 0; speed < polar.speed_kn.at(-1); speed += step) {
      parts.push(ring(radiusOf(polar, speed)), speed > 0 && label(view.bow + 180, radiusOf(polar, speed), `${speed} kn`, "halo"));
    }
    for (const way of guidance.ways_out.slice(0, 2)) {
      const [cx, cy] = at(view.north + way.heading_deg, radiusOf(polar, way.speed_kn));
      parts.push(svg("circle", { class: "way", cx, cy, r: 3.2 }));
    }
    const own = svg("g", { transform: `translate(0 ${-radiusOf(polar, present?.speed_kn ?? 0)})` }, hull(0.55));
    parts.push(turned(view.bow, svg("path", { class: "lubber", d: `M0 0V${-RIM}` }), present && own));
  }
  byId("course-dial").replaceChildren(svg("g", {}, ...parts));
}
