// The report in figures and words.
import { apart } from "./dial.js";
import { KINDS, seaAngle } from "./rose.js";
import { SEA_STATES, bearing, byId, compassPoint, fixed, html, words } from "../common.js";

const SAME_DIRECTION_DEG = 5; // the interval is the mean direction's, so it serves only a peak that lies this near
const QUALITIES = { good: ["Good", ""], suspect: ["Suspect", "level-caution"], bad: ["No estimate", "level-warning"] };
const NOTES = {
  provisional: "window not yet full",
  speed_over_ground: "speed is over ground",
  heading_from_course: "heading is GPS course",
  compass_fault: "a faulty compass is not used",
  log_fault: "a faulty speed log is not used",
  gps_fault: "a faulty GPS is not used",
  sounder_fault: "the echo sounder repeats an old depth",
  dimensions_only: "hull modelled from the ship's dimensions",
  wind_disagrees: "the wind does not match the sea",
  channel_lost: "a sensor is lost",
  radar_uncompensated: "radar not usable",
  method_fell_back: "another estimator was used",
  spectrum_fell_back: "another spectrum method was used",
  fit_fell_back: "another fit was used",
  no_jonswap_fit: "not a standard shape of sea",
};
const DOUBTS = {
  no_data: "no motion sensor is heard",
  too_little_data: "still gathering data",
  sensor_dead: "the motion sensor is dead",
  no_vessel: "the hull is not configured",
  not_a_sea: "the signals are noise",
  impossible_sea: "no sea is so high or steep; check the units",
  impossible_motion: "no ship moves like this; check the motion sensor's units and mounting",
  going_astern: "the ship is going astern",
  sensor_clipped: "the gauge runs out of range",
  calm: "calm, or waves too short to move the ship",
  short_record: "under 10 minutes of data",
  short_waves: "most of the sea is too short to move the ship",
  port_starboard_ambiguous: "the sea may be on the other side of the ship",
  model_misfit: "the motions do not fit the hull model",
  sign_reversed: "a motion sensor seems to have the wrong sign",
  rao_check_failed: "the RAO table seems wrong",
  gauge_under_way: "periods are encounter periods",
  sea_rising: "the sea is rising fast",
  sea_falling: "the sea is falling fast",
  wide_interval: "the estimate is vague",
};

const say = (id, text) => (byId(id).textContent = text);
const range = (interval, unit) => (interval ? `${fixed(interval[0])} – ${fixed(interval[1])} ${unit}` : "");

function fromTheBow(angle) {
  const off = Math.round(Math.abs(apart(angle, 0)));
  const side = apart(angle, 0) < 0 ? "port" : "starboard";
  if (off <= 10 || off >= 170) return off <= 10 ? "ahead" : "astern";
  return `${side} ${off < 68 ? "bow" : off <= 112 ? "beam" : "quarter"}, ${off}°`;
}

function degreesAndMinutes(value, letters) {
  const minutes = Math.round(Math.abs(value) * 600) / 10;
  return `${Math.floor(minutes / 60)}°${fixed(minutes % 60).padStart(4, "0")}′${letters[+(value < 0)]}`;
}

export function showNavigation(navigation, heading) {
  const { speed_kn, latitude_deg, longitude_deg } = navigation ?? {};
  const placed = latitude_deg != null && longitude_deg != null;
  const position = placed ? `${degreesAndMinutes(latitude_deg, "NS")} ${degreesAndMinutes(longitude_deg, "EW")}` : "";
  byId("navigation").replaceChildren(html("b", {}, bearing(heading)), html("b", {}, `${fixed(speed_kn)} kn`), html("span", {}, position));
}

export function showFromTheBow(report, heading) {
  const offset = apart(report.peak_direction_deg ?? report.direction_deg ?? 0, report.direction_deg ?? 0);
  const arc = Math.abs(offset) <= SAME_DIRECTION_DEG && report.intervals.direction_deg;
  const margin = arc ? `±${Math.round((((arc[1] - arc[0]) % 360) + 360) % 360 / 2)}°, ` : "";
  say("relative", report.relative_direction_deg == null ? "" : margin + fromTheBow(seaAngle(report, heading) + offset));
}

export function showReport(report) {
  const [quality, level] = QUALITIES[report.quality];
  say("vessel", report.vessel);
  say("quality", quality);
  byId("quality").className = level;
  byId("sea").dataset.quality = report.quality;
  say("hs", fixed(report.hs_m));
  byId("hs").classList.toggle("long", report.hs_m >= 9.95);
  say("hs-interval", range(report.intervals.hs_m, "m"));
  const changing = report.reasons.some((code) => code === "sea_rising" || code === "sea_falling");
  say("hs-recent", changing ? `last 5 min ${fixed(report.recent_hs_m)} m` : "");
  say("sea-state", SEA_STATES[report.sea_state_code] ?? "");
  say("tp", fixed(report.tp_s));
  say("tp-interval", range(report.intervals.tp_s, "s"));
  const direction = report.peak_direction_deg ?? report.direction_deg;
  say("direction", bearing(direction));
  say("point", compassPoint(direction));
  say("highest", `${fixed(report.highest_wave_m)} m`);
  const { wind_speed_kn, wind_direction_deg } = report.navigation;
  const from = wind_direction_deg == null ? "" : ` from ${bearing(wind_direction_deg)}`;
  say("wind", wind_speed_kn == null ? "No data" : `${fixed(wind_speed_kn, 0)} kn${from}`);
  byId("systems").replaceChildren(
    ...report.systems.map((system) =>
      html("tr", {},
        html("th", {}, KINDS[system.kind]),
        [`${fixed(system.hs_m)} m`, `${fixed(system.tp_s)} s`, `from ${bearing(system.direction_deg)}`].map((text) => html("td", {}, text)),
      ),
    ),
  );
  const doubts = report.reasons.filter((code) => !NOTES[code]).map((code) => DOUBTS[code] ?? words(code));
  const notes = report.reasons.filter((code) => NOTES[code]).map((code) => NOTES[code]);
  const sentence = (parts) => (parts.length ? `${parts.join("; ").replace(/^./, (first) => first.toUpperCase())}. ` : "");
  const percent = (share) => `${Math.round(100 * share)} %`;
  const fromWind = report.wind_share >= 0.1 ? `, ${percent(report.wind_share)} taken from the wind` : "";
  const felt = report.extrapolated_share >= 0.1 ? `Energy: ${percent(1 - report.extrapolated_share)} felt${fromWind}. ` : "";
  const odds = `${felt}Ranges hold 9 times in 10.`;
  byId("reasons").replaceChildren(html("b", {}, sentence(doubts)), sentence(notes), report.hs_m == null ? "" : odds);
}

// Only the demo knows the true sea, and only the demo has a fleet beside it.
export function showTruth(truth) {
  say("hs-truth", `true sea ${fixed(truth.hs_m)} m`);
  say("tp-truth", `true sea ${fixed(truth.tp_s)} s`);
  const peak = truth.peak_direction_deg;
  say("direction-truth", peak == null ? `true mean of all waves ${bearing(truth.direction_deg)}` : `true sea ${bearing(peak)}`);
  byId("fleet").hidden = false;
}
