// Which part of a ship's history is shown, and the hours in it with the sea over a height.
import { byId, choice, fixed, html } from "../common.js";

const DATES = ["from", "to"];

export class Period {
  #hours;

  constructor(onChange) {
    this.#hours = choice("hours", () => {
      for (const id of DATES) byId(id).value = "";
      onChange();
    });
    for (const id of [...DATES, "over"]) {
      byId(id).addEventListener("input", () => {
        const dated = byId("from").value !== "";
        for (const button of document.querySelectorAll("button[data-hours]")) {
          button.setAttribute("aria-pressed", !dated && button.dataset.hours === this.#hours());
        }
        onChange();
      });
    }
  }

  get hours() {
    return this.#hours();
  }

  // Those that are filled in, as the server takes them.
  get dates() {
    return Object.fromEntries(DATES.map((id) => [id, byId(id).value]).filter(([, date]) => date));
  }

  get query() {
    return { hours: this.hours, ...this.dates, over_m: Math.abs(byId("over").valueAsNumber).toFixed(2) };
  }

  // What is wrong with the entries, or null.
  get fault() {
    const { from, to } = this.dates;
    if (DATES.some((id) => byId(id).value && !byId(id).validity.valid)) return "Enter a year from 1970 to 2199.";
    if (from > to) return "The From date is after the To date.";
    return byId("over").validity.valid ? null : "Enter a height from 0 to 50 m, such as 2.5.";
  }
}

export function hoursOver({ over, suspect, known }) {
  if (!known) return ["too few measurements"];
  const share = ` of ${fixed(known)} h measured (${fixed((100 * over) / known, 0)} %)`;
  return [html("b", {}, `${fixed(over)} h`), share, suspect > 0 ? `, of which ${fixed(suspect)} h suspect` : ""];
}
