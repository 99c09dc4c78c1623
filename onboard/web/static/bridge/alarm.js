// The sound of an unacknowledged alarm. A mute holds for the alarms that stand, so that a later one sounds again.
import { byId } from "../common.js";

// Three short signals, repeated.
const [PITCH_HZ, SIGNALS, SIGNAL_S, EVERY_MS, VOLUME] = [880, 3, 0.18, 7000, 0.3];

const audio = new AudioContext();
const button = byId("mute");
let [standing, muted] = [[], []];
let timer;

// A browser makes no sound until its page has been touched.
const isBlocked = () => audio.state !== "running";
const isDue = () => standing.some((id) => !muted.includes(id));

function signal() {
  const volume = new GainNode(audio, { gain: VOLUME });
  volume.connect(audio.destination);
  for (let index = 0; index < SIGNALS; index++) {
    const [tone, start] = [new OscillatorNode(audio, { frequency: PITCH_HZ, type: "triangle" }), audio.currentTime + 2 * index * SIGNAL_S];
    tone.connect(volume);
    tone.start(start);
    tone.stop(start + SIGNAL_S);
  }
}

function update() {
  button.hidden = !isBlocked() && !standing.length;
  button.textContent = isBlocked() ? "Turn sound on" : isDue() ? "Mute" : "Muted";
  button.setAttribute("aria-pressed", !isBlocked() && !isDue());
  if (isBlocked() || !isDue()) {
    clearInterval(timer);
    timer = null;
  } else if (!timer) {
    signal();
    timer = setInterval(signal, EVERY_MS);
  }
}

export function soundAlarms(message) {
  const before = standing;
  standing = (message?.alerts ?? []).filter((alert) => alert.level === "alarm" && !alert.acknowledged).map((alert) => alert.id);
  // An open dialog would cover a fresh alarm, and lock its buttons.
  if (standing.some((id) => !before.includes(id))) document.querySelector("dialog[open]")?.close();
  muted = muted.filter((id) => standing.includes(id));
  update();
}

button.addEventListener("click", () => {
  if (!isBlocked()) muted = isDue() ? standing : [];
  update();
});
for (const gesture of ["click", "keyup"]) document.addEventListener(gesture, () => isBlocked() && audio.resume());
audio.addEventListener("statechange", update);
