// The ship's messages, each with its age. The age goes on growing here when the server has gone.

const SILENCE_MS = 6000; // the server sends something every 2 s
const RETRY_MS = 1000;

// One clock stops while a tablet sleeps, and the other can be set back, so the larger lapse is believed.
const stamp = () => [performance.now(), Date.now()];
const since = (then) => Math.max(...stamp().map((now, index) => now - then[index]));

// Gives the response, or null if the server cannot be reached. The page's own address may hold a password, which fetch refuses.
export function post(path, message) {
  const content = message && { body: JSON.stringify(message), headers: { "Content-Type": "application/json" } };
  return fetch(new URL(path, location.origin + location.pathname), { method: "POST", ...content }).catch(() => null);
}

export class Feed {
  #latest = new Map();
  #heard = stamp();
  #source;
  connected = true;

  constructor(onChange) {
    this.onChange = onChange;
    this.#open();
    setInterval(() => since(this.#heard) > SILENCE_MS && this.#lose(), RETRY_MS);
  }

  get(topic) {
    return this.#latest.get(topic)?.message;
  }

  // In seconds; Infinity if it never came, or cannot be told.
  age(topic) {
    const entry = this.#latest.get(topic);
    return entry?.age_s == null ? Infinity : entry.age_s + since(entry.received) / 1000;
  }

  #open() {
    this.#heard = stamp();
    this.#source = new EventSource("api/events");
    this.#source.onerror = () => this.#lose();
    this.#source.onmessage = ({ data }) => {
      const events = JSON.parse(data);
      this.#heard = stamp();
      this.connected = true;
      for (const event of events) this.#latest.set(event.topic, { ...event, received: this.#heard });
      this.onChange(new Set(events.map((event) => event.topic)));
    };
  }

  #lose() {
    this.#source.close();
    this.#heard = stamp();
    this.connected = false;
    setTimeout(() => this.#open(), RETRY_MS);
    this.onChange(new Set());
  }
}
