// The directional spectrum around the ship. Energy lies on the side that it comes from, and arrows run with it.
import { RIM, apart, compass, hull, label, ring, shading, turned } from "./dial.js";
import { byId, fixed, svg } from "../common.js";

const [HUB, LONGEST_S, SHORTEST_S] = [20, 24, 3.2];
const radiusOf = (period) => HUB + ((RIM - HUB) * Math.log(LONGEST_S / period)) / Math.log(LONGEST_S / SHORTEST_S);
export const KINDS = { swell: "Swell", wind_sea: "Wind sea" };

export function spectrumImage(spectrum) {
  const density = spectrum?.density_m2_hz_deg;
  if (!(density?.length > 1) || spectrum.frequency_hz?.length !== density.length) return null;
  const top = Math.max(...density.map((row) => Math.max(...row)));
  const [first, second] = spectrum.frequency_hz.map((frequency) => radiusOf(1 / frequency));
  const rows = density.map((row) => row.map((value) => (value / top) ** 0.45));
  return shading(rows, (radius) => (radius < HUB ? -1 : (radius - first) / (second - first)), 1);
}

function arrow(size) {
  const [tail, tip, half] = [-RIM + 1, -RIM + 20 + 14 * size, 1.5 + 1.5 * size];
  const crests = [4, 9].map((step) => svg("path", { class: "crest", d: `M-9 ${tail + step}q9 4 18 0` }));
  const outline = `M${-half} ${tail}H${half}V${tip - 11}h5L0 ${tip}L${-half - 5} ${tip - 11}h5Z`;
  return [svg("path", { class: "arrow", d: outline }), ...crests];
}

// From the bow. She may have turned since the report, whose own angle serves only where there is no compass.
export function seaAngle(report, heading) {
  return report.direction_deg == null || heading == null ? report.relative_direction_deg : report.direction_deg - heading;
}

// `view.north` and `view.bow` are where those point on the screen. Without a compass, north and `view.heading` are null.
export function drawRose(report, image, view) {
  const aimed = report?.relative_direction_deg != null;
  const systems = (report?.systems ?? []).filter((system) => system.direction_deg != null);
  let waves = systems.map((system) => ({ ...system, angle: view.north + system.direction_deg, name: KINDS[system.kind] }));
  if (aimed && !systems.length) waves = [{ hs_m: report.hs_m, angle: view.bow + seaAngle(report, view.heading), name: "Sea" }];
  const tags = waves.map((wave, index) => {
    const gap = index ? apart(wave.angle, waves[0].angle) : 180; // two tags must not lie on each other
    return Math.abs(gap) < 26 ? waves[0].angle + (gap < 0 ? -26 : 26) : wave.angle;
  });
  const nearness = (angle) => waves.reduce((sum, wave) => sum + wave.hs_m * Math.max(70 - Math.abs(apart(wave.angle, angle)), 0), 0);
  const quiet = [200, 160, 340, 20].reduce((best, angle) => (nearness(angle) < nearness(best) ? angle : best)); // for the rings' labels
  byId("rose-dial").replaceChildren(
    svg("g", {},
      aimed && image && turned(view.north ?? view.bow, image),
      [15, 10, 7, 5].flatMap((period) => [ring(radiusOf(period)), label(quiet, radiusOf(period), `${period} s`, "halo")]),
      ring(RIM, "rim"),
      view.north != null && compass(view.north, tags),
      turned(view.bow, svg("path", { class: "lubber", d: `M0 0V${-RIM}` }), hull(1)),
      waves.map((wave) => turned(wave.angle, arrow(wave.hs_m / report.hs_m))),
      waves.flatMap((wave, index) => {
        const radius = RIM + 15 + 9 * Math.abs(Math.sin((tags[index] * Math.PI) / 180));
        return [label(tags[index], radius, wave.name, "tag halo", -5), label(tags[index], radius, `${fixed(wave.hs_m)} m`, "tag halo", 5)];
      }),
      !aimed && label(180, 34, "No direction", "tag halo"),
    ),
  );
}
