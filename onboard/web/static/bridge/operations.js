// Whether each kind of work can go on, and the limit that decides it. One may be chosen, for its headings on the polar.
import { byId, fixed, html } from "../common.js";

const STATUSES = { go: "Go", marginal: "Marginal", no_go: "No-go", unknown: "Unknown" };
// The name, the unit and the decimals.
export const LIMITS = {
  roll_max_deg: ["Largest roll", "°", 1],
  pitch_max_deg: ["Largest pitch", "°", 1],
  inclination_max_deg: ["Largest inclination", "°", 1],
  roll_rms_deg: ["Roll", "° rms", 1],
  pitch_rms_deg: ["Pitch", "° rms", 1],
  heave_significant_m: ["Significant heave", " m", 1],
  heave_rate_ms: ["Heave rate", " m/s", 2],
  downward_velocity_ms: ["Downward speed", " m/s", 2],
  vertical_rms_g: ["Vertical acceleration", " g rms", 3],
  hs_m: ["Wave height", " m", 1],
  wind_speed_kn: ["Wind", " kn", 0],
};

let chosen, names;

export const chosenOperation = (message) => message?.operations.find((operation) => operation.name === chosen);

function reason({ name, value, limit, status }) {
  const [words, unit, digits] = LIMITS[name];
  const remark = value == null ? "" : status === "unknown" ? "; too little data" : status === "no_go" && value <= limit ? "; was over it" : "";
  return `${words} ${value == null ? "not known" : fixed(value, digits) + unit}, limit ${limit}${unit}${remark}`;
}

function row(name, onChoice) {
  const button = html("button", {}, html("span"), html("b", {}, name), html("small"));
  button.addEventListener("click", () => {
    chosen = chosen === name ? null : name;
    onChoice();
  });
  return html("li", {}, button);
}

// The rows are kept from one message to the next, so that a button does not vanish under a finger.
export function showOperations(message, onChoice) {
  const [operations, list] = [message?.operations ?? [], byId("operations")];
  const latest = JSON.stringify(operations.map(({ name }) => name));
  if (latest !== names) list.replaceChildren(...operations.map(({ name }) => row(name, onChoice)));
  names = latest;
  byId("work").hidden = !operations.length;
  operations.forEach(({ name, status, deciding }, index) => {
    const button = list.children[index].firstChild;
    button.setAttribute("aria-pressed", name === chosen);
    Object.assign(button.firstChild, { className: `status ${status}`, textContent: STATUSES[status] });
    button.lastChild.textContent = reason(deciding);
  });
}
