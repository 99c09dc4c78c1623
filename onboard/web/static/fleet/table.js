// The table of ships.
import { SEA_STATES, bearing, byId, compassPoint, fixed, html, words } from "../common.js";
import { ageOf, gravity, refill, shipLink, stateTag, systemsOf, value } from "./facts.js";

const STATES = ["good", "suspect", "bad", "stale"];
const ROUGH = 5; // in WMO code 3700
const names = new Intl.Collator("en", { numeric: true });

const aside = (text) => text && html("small", { class: "aside" }, text);
const measured = (name, title, read, write = fixed, note = () => null) => ({
  name,
  title,
  read: (ship) => ship.report && read(ship.report),
  cell: ({ report }) => [value(report && read(report), write), report && aside(note(report))],
});

function system(kind, title) {
  const highest = (report) => systemsOf(report, kind)[0];
  const note = (found) => found && `${fixed(found.tp_s, 0)} s ${compassPoint(found.direction_deg)}`.trim();
  return measured(kind, title, (report) => highest(report)?.hs_m, fixed, (report) => note(highest(report)));
}

// Where there is no room for their columns, heading and speed stand under the name.
function nameCell({ vessel, report }) {
  const { heading_deg: heading, speed_kn: speed } = report?.navigation ?? {};
  const way = [heading != null && bearing(heading), speed != null && `${fixed(speed)} kn`].filter(Boolean).join(" ");
  return [html("a", { href: shipLink(vessel) }, vessel), aside(way)];
}

function alertCell({ worst, alerts, failed_sensors: sensors }) {
  const failed = sensors.length > 0 && html("small", { class: "aside failed" }, `Failed: ${sensors.join(", ")}`);
  if (!worst) return [failed];
  const title = alerts.map((alert) => `${alert.level}: ${alert.text}${alert.doubtful ? " (on a doubtful estimate)" : ""}`).join("\n");
  const more = alerts.length > 1 && html("small", {}, `+${alerts.length - 1}`);
  return [html("span", { class: `tag level-${worst.level}`, title }, words(worst.code), worst.doubtful && "?"), more, failed];
}

const COLUMNS = [
  { name: "name", title: "Ship", read: (s) => s.vessel, cell: nameCell },
  measured("hs", "Hs, m", (r) => r.hs_m, fixed, (r) => r.intervals.hs_m?.map((end) => fixed(end)).join("–")),
  { name: "sea", title: "Sea", read: (s) => s.report?.sea_state_code, cell: (s) => [aside(SEA_STATES[s.report?.sea_state_code])] },
  measured("tp", "Tp, s", (r) => r.tp_s),
  measured("from", "From", (r) => r.direction_deg, bearing, (r) => compassPoint(r.direction_deg)),
  measured("heading", "Heading", (r) => r.navigation.heading_deg, bearing),
  measured("speed", "Knots", (r) => r.navigation.speed_kn),
  system("swell", "Swell, m"),
  system("wind_sea", "Wind sea, m"),
  measured("roll", "Roll, °", (r) => r.motion.roll_rms_deg),
  { name: "alert", title: "Alerts", read: (s) => gravity(s.worst), cell: alertCell },
  { name: "state", title: "Quality", read: (s) => STATES.indexOf(s.state), cell: (s) => [stateTag(s.state)] },
  { name: "age", title: "Age", read: (s) => s.age, cell: (s) => [ageOf(s)] },
];

const FILTERS = {
  all: () => true,
  alerts: (ship) => ship.worst,
  failed: (ship) => ship.failed_sensors.length > 0,
  rough: (ship) => ship.report?.sea_state_code >= ROUGH,
  doubtful: (ship) => ship.quality === "suspect" || ship.quality === "bad",
  stale: (ship) => ship.stale,
};

export class Table {
  #rows = new Map();
  #body = byId("ships").tBodies[0];
  #sorted = COLUMNS.find((column) => column.name === "alert");
  #sign = -1;

  constructor(onChange) {
    for (const column of COLUMNS) {
      const button = html("button", {}, column.title);
      column.head = html("th", { class: column.name, scope: "col" }, button);
      byId("ships").tHead.rows[0].append(column.head);
      button.addEventListener("click", () => {
        this.#sign = column === this.#sorted ? -this.#sign : column.name === "name" ? 1 : -1;
        this.#sorted = column;
        onChange();
      });
    }
    for (const id of ["search", "filter"]) byId(id).addEventListener("input", onChange);
  }

  // What is unknown comes last either way. Among equals the highest sea comes first, and a stale one last.
  #compare = (a, b) => {
    const [x, y] = [a, b].map(this.#sorted.read);
    if (typeof x === "string") return this.#sign * names.compare(x, y);
    const height = (ship) => ship.report?.hs_m ?? -1;
    const unknown = (x == null) - (y == null);
    return unknown || this.#sign * (x - y) || a.stale - b.stale || height(b) - height(a) || names.compare(a.vessel, b.vessel);
  };

  #row(ship) {
    if (!this.#rows.has(ship.vessel)) {
      const made = html("tr");
      made.addEventListener("click", () => (location.hash = shipLink(ship.vessel)));
      this.#rows.set(ship.vessel, made);
    }
    const row = this.#rows.get(ship.vessel);
    row.className = ship.state;
    row.title = ship.reasons.map(words).join(", ");
    refill(row, [ship.report, ship.alerts, ship.failed_sensors, ship.state], () =>
      COLUMNS.map((column) => html("td", { class: column.name }, column.cell(ship))),
    );
    refill(row.lastChild, ageOf(ship), () => [ageOf(ship)]);
    return row;
  }

  // It gives the ships that pass the filters.
  show(ships) {
    const wanted = byId("search").value.trim().toLowerCase();
    const passing = ships.filter((ship) => ship.vessel.toLowerCase().includes(wanted)).filter(FILTERS[byId("filter").value]);
    const rows = passing.sort(this.#compare).map((ship) => this.#row(ship));
    refill(this.#body, passing.map((ship) => ship.vessel), () => rows);
    for (const { head } of COLUMNS) head.removeAttribute("aria-sort");
    this.#sorted.head.setAttribute("aria-sort", this.#sign > 0 ? "ascending" : "descending");
    byId("shown").textContent = passing.length < ships.length ? `${passing.length} of ${ships.length}` : "";
    byId("empty").hidden = passing.length > 0;
    byId("empty").textContent = ships.length ? "No ship matches." : "No ship has been heard yet.";
    return passing;
  }
}
