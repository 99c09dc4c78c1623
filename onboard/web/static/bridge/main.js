// The bridge display: draws each message as it comes, and strikes out whatever has grown old.
import { showAdvice } from "./advice.js";
import { soundAlarms } from "./alarm.js";
import { courseLayer, drawCourse } from "./course.js";
import { apart } from "./dial.js";
import { startDimmer } from "./dimmer.js";
import { Feed } from "./feed.js";
import { showHistory } from "./history.js";
import { showLoading } from "./loading.js";
import { showMotion } from "./motion.js";
import { showFromTheBow, showNavigation, showReport, showTruth } from "./numbers.js";
import { chosenOperation, showOperations } from "./operations.js";
import { drawRose, spectrumImage } from "./rose.js";
import { showAlerts, showHealth } from "./status.js";
import { addToTrend, drawTrend } from "./trend.js";
import { followTouches, showTrial } from "./trial.js";
import { ageText, byId, choice } from "../common.js";

const LIVE_S = 10; // health comes every 2 s, and motion every second
const REPORT_LAG_S = 20; // a report comes some seconds after the end of its window

const redraw = () => draw(new Set(["spectrum", "guidance", "operations", "state"]));
const [up, shade, hatch, trend] = ["up", "shade", "hatch", "trend", "palette"].map((name) => choice(name, redraw));
const feed = new Feed((topics) => {
  if (topics.has("trend")) addToTrend(feed.get("trend"));
  showStaleness(); // first, so that no fault in the drawing can leave old figures looking good
  soundAlarms(feed.get("alerts"));
  draw(topics);
});
let spectrum, course, heading;

function outage() {
  if (!feed.connected) return "no connection to the server";
  if (feed.get("link")?.broker === false) return "no connection to the broker";
  return feed.get("link")?.online === false ? "the monitor is offline" : null;
}

function showStaleness() {
  const [report, age, cause] = [feed.get("state"), feed.age("state"), outage()];
  const limit = REPORT_LAG_S + 2.5 * (feed.get("health")?.report_every_s ?? 10);
  const limits = { state: limit, guidance: limit, operations: limit, health: LIVE_S, motion: LIVE_S };
  for (const panel of document.querySelectorAll("[data-topic]")) {
    const topic = panel.dataset.topic;
    panel.classList.toggle("stale", feed.get(topic) != null && (cause != null || feed.age(topic) > limits[topic]));
  }
  const old = age === Infinity ? "of unknown age" : `${ageText(age)} old`;
  byId("stale").hidden = !(cause || (report && age > limit));
  byId("stale").textContent = report ? `Stale data, ${old}: ${cause ?? "no new report has come"}` : `No data: ${cause}`;
  const replay = feed.get("health")?.replaying ? `Replay of ${report?.time.slice(0, 10)} ` : "";
  byId("freshness").textContent = report ? `${replay}${report.time.slice(11, 19)} UTC, ${old}` : "Waiting for the first report";
}

// The live heading is steadied, so that the dials do not swing with every wave.
function followHeading(report) {
  const live = feed.age("motion") < LIVE_S ? feed.get("motion").heading_deg : null;
  const latest = live ?? report?.navigation.heading_deg;
  if (live == null || heading == null || Math.abs(apart(live, heading)) > 1.5) heading = latest;
}

function draw(topics) {
  const [report, guidance, health] = ["state", "guidance", "health"].map((topic) => feed.get(topic));
  if (topics.has("state") && report) showReport(report);
  if (topics.has("state")) drawTrend(trend());
  if (topics.has("truth")) showTruth(feed.get("truth"));
  if (topics.has("health")) showHealth(health);
  if (topics.has("spectrum")) spectrum = spectrumImage(feed.get("spectrum"));
  if (topics.has("journal")) showHistory(feed.get("journal"));
  if (topics.has("operations")) showOperations(feed.get("operations"), redraw);
  if (topics.has("guidance")) showLoading(guidance?.loading);
  if (topics.has("guidance") || topics.has("operations")) {
    course = courseLayer(guidance, shade(), hatch(), chosenOperation(feed.get("operations")));
  }
  showAlerts(feed.get("alerts"), guidance, health);

  const before = heading;
  followHeading(report);
  showNavigation(report?.navigation, heading);
  if (report) showFromTheBow(report, heading);
  showAdvice(guidance, feed.get("alerts"), heading);
  if (heading !== before || ["state", "spectrum", "guidance", "operations"].some((topic) => topics.has(topic))) {
    const bow = up() === "north" ? (heading ?? 0) : 0;
    const view = { bow, heading, north: heading == null ? null : bow - heading };
    drawRose(report, spectrum, view);
    drawCourse(guidance, course, view, showTrial(guidance, view, chosenOperation(feed.get("operations"))));
  }
  if (topics.has("motion") || topics.has("state")) showMotion(feed.get("motion"), report, guidance);
}

startDimmer();
followTouches(redraw);
document.fonts.ready.then(() => drawTrend(trend()));
setInterval(showStaleness, 500);
new ResizeObserver(() => drawTrend(trend())).observe(byId("trend-chart"));
showStaleness();
redraw();
