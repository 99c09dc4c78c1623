// What the two round instruments share. Angles are degrees clockwise from the top, and the rim's radius is 100.
import { colour, svg } from "../common.js";

export const RIM = 100;
const PIXELS = 440;
export const LEVELS = 7;

export const at = (angle, radius) => [radius * Math.sin((angle * Math.PI) / 180), -radius * Math.cos((angle * Math.PI) / 180)];
export const turned = (angle, ...children) => svg("g", { transform: `rotate(${angle})` }, ...children);
export const apart = (one, other) => ((((one - other) % 360) + 540) % 360) - 180;

export function label(angle, radius, text, kind = "", drop = 0) {
  const [x, y] = at(angle, radius);
  return svg("text", { x, y: y + drop, class: kind }, text);
}

// `north` is where north points. Labels near the angles in `taken` are left out.
export function compass(north, taken = []) {
  const marks = [];
  for (let angle = 0; angle < 360; angle += 10) {
    const major = angle % 30 === 0;
    marks.push(svg("path", { class: "rim", d: `M${at(north + angle, RIM)}L${at(north + angle, RIM + (major ? 4 : 2))}` }));
    if (major && taken.every((other) => Math.abs(apart(north + angle, other)) > 17)) {
      const cardinal = angle % 90 === 0;
      const text = cardinal ? "NESW"[angle / 90] : String(angle).padStart(3, "0");
      marks.push(label(north + angle, RIM + 12, text, cardinal ? "cardinal" : ""));
    }
  }
  return marks;
}

export const ring = (r, kind = "ring") => svg("circle", { r, class: kind });
export const hull = (size) => svg("path", { class: "ship", transform: `scale(${size})`, d: "M0-17C4-12 5.5-7 5.5-2V15H-5.5V-2C-5.5-7-4-12 0-17Z" });

// `rows` go outwards and their columns go round. `rowAt` gives the row, with its fraction, at a radius.
// Values from 0 to 1 are drawn in steps of the palette's shade.
export function shading(rows, rowAt, strength) {
  const canvas = Object.assign(document.createElement("canvas"), { width: PIXELS, height: PIXELS });
  const context = canvas.getContext("2d");
  const image = context.createImageData(PIXELS, PIXELS);
  const rgb = colour("shade").match(/\d+/g).map(Number);
  const columns = rows[0].length;
  const along = (row, column) => {
    const left = Math.floor(column);
    return row[left % columns] + (row[(left + 1) % columns] - row[left % columns]) * (column - left);
  };
  const rowOf = Array.from({ length: PIXELS + 1 }, (_, step) => rowAt((RIM * step) / PIXELS));
  for (let index = 0; index < PIXELS * PIXELS; index++) {
    const [x, y] = [(index % PIXELS) + 0.5 - PIXELS / 2, Math.floor(index / PIXELS) + 0.5 - PIXELS / 2];
    const row = rowOf[Math.round(2 * Math.hypot(x, y))];
    if (!(row >= 0 && row <= rows.length - 1)) continue;
    const column = (Math.atan2(x, -y) / (2 * Math.PI) + 1) * columns;
    const [inner, outer] = [along(rows[Math.floor(row)], column), along(rows[Math.ceil(row)], column)];
    const level = Math.min(Math.floor((inner + (outer - inner) * (row % 1)) * (LEVELS + 1)), LEVELS);
    image.data.set(rgb, 4 * index);
    image.data[4 * index + 3] = (255 * strength * level) / LEVELS;
  }
  context.putImageData(image, 0, 0);
  return svg("image", { href: canvas.toDataURL(), x: -RIM, y: -RIM, width: 2 * RIM, height: 2 * RIM });
}
