// The loading dialog. The server checks an entry at once, and a later guidance message shows whether it is in use.
import { post } from "./feed.js";
import { byId } from "../common.js";

const PATIENCE_MS = 90_000; // several reports
const ROUNDING = 0.051;
const FIELDS = {
  draught_m: { name: "Draught", unit: "m", range: "draught_range_m" },
  gm_m: { name: "GM", unit: "m", range: "gm_range_m" },
  roll_period_s: { name: "Roll period", unit: "s", range: "roll_period_range_s" },
};

const form = byId("loading-form");
const short = (value) => Number(value.toFixed(2));
let sent, timer;

function tell(text, refused = false) {
  byId("loading-outcome").textContent = text;
  byId("loading-outcome").className = refused ? "level-caution" : "";
}

function stopWaiting(text, refused) {
  clearTimeout(timer);
  sent = null;
  tell(text, refused);
}

async function send(loading) {
  stopWaiting("Sending…");
  const response = await post("api/loading", loading);
  if (!response?.ok) {
    const answer = await response?.json().catch(() => null);
    return tell(`Not accepted. ${answer?.error ?? "The server cannot be reached."}`, true);
  }
  sent = loading;
  timer = setTimeout(() => stopWaiting("The monitor has not confirmed this loading. See the history.", true), PATIENCE_MS);
  tell("Sent. Waiting for the next report.");
}

function submit(event) {
  event.preventDefault();
  const loading = {};
  for (const [key, { name }] of Object.entries(FIELDS)) {
    const text = form.elements[key].value.trim().replace(",", ".");
    if (!text || form.elements[key].disabled) continue;
    if (!/^-?(\d{1,6}\.?\d*|\.\d+)$/.test(text)) return stopWaiting(`Not accepted. ${name} must be a number.`, true);
    loading[key] = Number(text);
  }
  return Object.keys(loading).length ? send(loading) : stopWaiting("Enter at least one figure.", true);
}

function isInUse(loading, status) {
  const figures = Object.entries(loading);
  return status.entered === figures.length > 0 && figures.every(([key, value]) => Math.abs(status[key] - value) < ROUNDING);
}

export function showLoading(status) {
  const figures = Object.entries(FIELDS).map(([key, { name, unit, range }]) => {
    const [input, allowed] = [form.elements[key], status?.[range]];
    input.disabled = !allowed;
    input.nextElementSibling.textContent = allowed ? `${short(allowed[0])} to ${short(allowed[1])} ${unit}` : "cannot be entered";
    return `${name}: ${status?.[key] == null ? "not set" : `${short(status[key])} ${unit}`}.`;
  });
  const source = status?.entered ? "Entered on the bridge." : "As configured.";
  byId("loading-in-use").textContent = status ? `${figures.join(" ")} ${source}` : "The monitor has no hull model.";
  if (sent && status && isInUse(sent, status)) stopWaiting("This loading is in use.");
}

form.addEventListener("submit", submit);
byId("loading-reset").addEventListener("click", () => {
  form.reset();
  send({});
});
byId("open-loading").addEventListener("click", () => byId("loading").showModal());
