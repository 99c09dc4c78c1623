// The way out in words, with the motions to expect there beside the present ones.
import { apart } from "./dial.js";
import { bearing, byId, fixed, html } from "../common.js";

export const WAYS_SHOWN = 2;
const WITHHELD = {
  turning: "No advice while the ship is turning",
  easing: "The rolling has eased: no change is advised",
  nothing_better: "No other heading or speed is clearly better",
};

// The turn is counted from the live heading, because the guidance's own is some seconds old.
function change(present, way, heading) {
  const turn = Math.round(apart(way.heading_deg, heading ?? present.heading_deg));
  const steps = [];
  if (turn !== 0 && (Math.abs(apart(way.heading_deg, present.heading_deg)) >= 1 || Math.abs(turn) >= 5)) {
    steps.push(`${Math.abs(turn)}° to ${turn < 0 ? "port" : "starboard"} (${bearing(way.heading_deg)})`);
  }
  if (Math.abs(way.speed_kn - present.speed_kn) >= 0.3) {
    steps.push(`${way.speed_kn < present.speed_kn ? "slow" : "speed up"} to ${fixed(way.speed_kn, 0)} kn`);
  }
  return steps.join(" and ") || `hold ${bearing(way.heading_deg)}`;
}

// Empty if neither motion is known.
export function motionText(expected, present) {
  const parts = [["roll", "roll_rms_deg"], ["pitch", "pitch_rms_deg"]]
    .filter(([, field]) => expected[field] != null)
    .map(([name, field]) => `${name} ${fixed(expected[field])}°${present?.[field] == null ? "" : ` (now ${fixed(present[field])}°)`}`);
  return parts.length ? `Expect ${parts.join(", ")} rms` : "";
}

function withoutAWay(guidance, alerts) {
  if (guidance.withheld) return WITHHELD[guidance.withheld];
  if (guidance.present.dangers.length || alerts.some((alert) => alert.category === "sea")) return "No advice for this alert";
  return alerts.length ? "No change is advised" : "No danger on the present course";
}

function lines(guidance, alerts, heading) {
  const present = guidance?.present;
  if (!present) return [["headline", "No advice without a sea and its direction"]];
  const doubt = guidance.doubtful ? "Doubtful. " : "";
  if (guidance.withheld || !guidance.ways_out.length) return [["headline", doubt + withoutAWay(guidance, alerts)], ["expected", motionText(present)]];
  return guidance.ways_out.slice(0, WAYS_SHOWN).flatMap((way, index) => [
    index ? ["other", `Or: ${change(present, way, heading)}`] : ["headline", `${doubt}Way out: ${change(present, way, heading)}`],
    ["expected", motionText(way, present)],
  ]);
}

export function showAdvice(guidance, alerts, heading) {
  const said = lines(guidance, alerts?.alerts ?? [], heading).filter(([, text]) => text);
  byId("advice").replaceChildren(...said.map(([kind, text]) => html("p", { class: kind }, text)));
}
