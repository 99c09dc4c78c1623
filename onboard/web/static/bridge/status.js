// Alerts, and the health of the sensors.
import { post } from "./feed.js";
import { byId, html, words } from "../common.js";

async function acknowledge(alert, button) {
  button.disabled = true;
  const response = await post(`api/alerts/${encodeURIComponent(alert.id)}/acknowledge`);
  if (!response?.ok) button.textContent = "Failed: try again";
  setTimeout(() => (button.disabled = false), response?.ok ? 3000 : 0);
}

function alertRow(alert) {
  const button = html("button", {}, "Acknowledge");
  button.addEventListener("click", () => acknowledge(alert, button));
  return html("li", { class: `alert level-${alert.level}${alert.acknowledged ? " acknowledged" : ""}` },
    html("span", {}, alert.text, alert.doubtful && !/doubt/i.test(alert.text) && " (doubtful)"),
    html("small", {}, `${alert.since.slice(11, 16)}${alert.acknowledged ? ", acknowledged" : ""}`),
    !alert.acknowledged && button,
  );
}

const shown = {};

// A list is rebuilt only when it changes, so that a button does not vanish under a finger.
function showList(id, alerts, otherwise) {
  const key = JSON.stringify([alerts, otherwise]);
  if (shown[id] === key) return;
  shown[id] = key;
  byId(id).replaceChildren(...(alerts.length ? alerts.map(alertRow) : [html("li", {}, otherwise)]));
}

const isSound = (sensor) => ["ok", "starting", "ended"].includes(sensor.state);

export function showAlerts(message, guidance, health) {
  const of = (category) => (message?.alerts ?? []).filter((alert) => alert.category === category);
  const faulty = [
    ...(health?.sensors ?? []).filter((sensor) => !isSound(sensor)).map((sensor) => sensor.name),
    ...Object.entries(health?.parts ?? {}).filter(([, part]) => !part.ok).map(([name]) => words(name)),
  ];
  showList("sea-alerts", of("sea"), guidance?.present ? "No alerts" : "Dangers cannot be judged without a sea and its direction");
  showList("system-alerts", of("system"), faulty.length ? `Check ${faulty.join(", ")}` : "No alerts");
}

export function showHealth(health) {
  const row = (name, sound, text) =>
    html("li", sound ? {} : { class: "level-caution", title: text }, html("b", {}, name), html("span", {}, text));
  const sensors = health.sensors.map((sensor) => {
    const fault = [sensor.state, sensor.detail].filter(Boolean).join(": ");
    const item = row(sensor.name, isSound(sensor), sensor.state === "ok" ? `${Math.round(sensor.rate_hz)} Hz` : fault);
    if (sensor.state === "ok" && sensor.detail) item.title = sensor.detail;
    return item;
  });
  const well = (name) => (name === "learning" && health.learning ? `${health.learning.watches} watches` : "ok");
  const parts = Object.entries(health.parts).map(([name, part]) => row(words(name), part.ok, part.ok ? well(name) : (part.detail ?? "failed")));
  const { source, since } = health.hull ?? {};
  const hull = source ? [row("hull", true, since ? `learned ${since.slice(0, 10)}` : source)] : [];
  byId("sensors").replaceChildren(...sensors, ...hull, ...parts);
}
