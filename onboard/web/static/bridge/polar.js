// The geometry of the guidance's polar: the angle is a heading and the radius a speed. A zone is a string for each speed.
import { RIM, at } from "./dial.js";

const HUB = 16;
const BEYOND_TABLE_KN = 3;

export const isDrawable = (polar) => polar?.speed_kn.length > 1;
export const radiusOf = (polar, speed) => HUB + (RIM - HUB) * Math.min(Math.max(speed / polar.speed_kn.at(-1), 0), 1);
export const speedAt = (polar, radius) => ((radius - HUB) / (RIM - HUB)) * polar.speed_kn.at(-1);

// Whether the ship's RAOs reach that speed.
export function isCovered(polar, speed) {
  const [slowest, fastest] = polar.rao_speed_kn ?? [0, Infinity];
  return speed >= slowest - BEYOND_TABLE_KN && speed <= fastest + BEYOND_TABLE_KN;
}

// The row and the column nearest to a heading and a speed.
export function cellOf(polar, heading, speed) {
  const columns = polar.heading_deg.length;
  const row = Math.min(Math.max(Math.round(speed / polar.speed_kn[1]), 0), polar.speed_kn.length - 1);
  return [row, ((Math.round((heading * columns) / 360) % columns) + columns) % columns];
}

const radii = (polar, row) => [row - 0.5, row + 0.5].map((edge) => radiusOf(polar, edge * polar.speed_kn[1]));
const angle = (polar, column) => ((column - 0.5) * 360) / polar.heading_deg.length;

export function areaPath(polar, zone) {
  const sectors = zone.flatMap((marks, row) => {
    const [inner, outer] = radii(polar, row);
    return [...marks.matchAll(/1{1,18}/g)].map((run) => {
      const [from, to] = [angle(polar, run.index), angle(polar, run.index + run[0].length)];
      return `M${at(from, outer)}A${outer} ${outer} 0 0 1 ${at(to, outer)}L${at(to, inner)}A${inner} ${inner} 0 0 0 ${at(from, inner)}Z`;
    });
  });
  return sectors.join("");
}

export function edgePath(polar, zone) {
  const isIn = (row, column) => zone[row]?.at(column % polar.heading_deg.length) === "1";
  const edges = zone.flatMap((marks, row) => {
    const [inner, outer] = radii(polar, row);
    return [...marks.matchAll(/1/g)].flatMap(({ index: column }) => {
      const [from, to] = [angle(polar, column), angle(polar, column + 1)];
      return [
        !isIn(row - 1, column) && `M${at(from, inner)}L${at(to, inner)}`,
        !isIn(row + 1, column) && `M${at(from, outer)}L${at(to, outer)}`,
        !isIn(row, column - 1) && `M${at(from, inner)}L${at(from, outer)}`,
        !isIn(row, column + 1) && `M${at(to, inner)}L${at(to, outer)}`,
      ];
    });
  });
  return edges.filter(Boolean).join("");
}
