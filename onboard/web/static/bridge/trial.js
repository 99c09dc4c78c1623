// A heading and a speed that the officer tries by touching the polar, and what they would bring.
import { motionText } from "./advice.js";
import { ZONES } from "./course.js";
import { RIM } from "./dial.js";
import { cellOf, isCovered, isDrawable, speedAt } from "./polar.js";
import { bearing, byId, fixed, html } from "../common.js";

const REACH = RIM + 18; // a touch on the compass card means the top speed
let polar, north, tried;

export function followTouches(onChange) {
  const dial = byId("course-dial");
  dial.addEventListener("click", ({ clientX, clientY }) => {
    if (!polar) return;
    const { x, y } = new DOMPoint(clientX, clientY).matrixTransform(dial.getScreenCTM().inverse());
    const radius = Math.hypot(x, y);
    tried = radius > REACH ? null : [(Math.atan2(x, -y) * 180) / Math.PI - north, speedAt(polar, radius)];
    onChange();
  });
  byId("end-trial").addEventListener("click", () => {
    tried = null;
    onChange();
  });
}

function verdict(row, column, operation) {
  const marked = (zones) => Object.keys(ZONES).filter((code) => zones[code]?.[row]?.[column] === "1").map((code) => ZONES[code].name.toLowerCase());
  const [dangers, zones] = [marked(polar.dangers), marked(polar.zones)];
  const danger = dangers.length ? dangers.join(", ") : zones.length ? `IMO zone only (${zones.join(", ")})` : "outside the zones";
  return operation?.workable ? `${danger}; ${operation.workable[row]?.[column] === "1" ? "workable" : "not workable"}` : danger;
}

// Gives the heading and the speed that are being tried, if any.
export function showTrial(guidance, view, operation) {
  [polar, north] = [isDrawable(guidance?.polar) && view.north != null ? guidance.polar : null, view.north];
  byId("end-trial").hidden = !(polar && tried);
  if (!(polar && tried)) return void (byId("trial").textContent = polar ? "Touch the dial to try a heading and speed" : "");
  const [row, column] = cellOf(polar, ...tried);
  const course = { heading_deg: polar.heading_deg[column], speed_kn: polar.speed_kn[row] };
  const motions = { roll_rms_deg: polar.roll_rms_deg[row]?.[column], pitch_rms_deg: polar.pitch_rms_deg[row]?.[column] };
  byId("trial").replaceChildren(
    html("b", {}, `Try ${bearing(course.heading_deg)}, ${Number(fixed(course.speed_kn))} kn: ${verdict(row, column, operation)}. `),
    html("br"),
    isCovered(polar, course.speed_kn) ? motionText(motions) : "The RAO table does not reach this speed",
  );
  return course;
}
