// The journal in a dialog: what was raised, advised, acknowledged and entered, the latest first.
import { LIMITS } from "./operations.js";
import { byId, html } from "../common.js";

const capital = (word) => word[0].toUpperCase() + word.slice(1);

// An operation's event ends with the key of its limit, which the bridge knows by its plain name.
const plain = (text) => text.replace(/; (\w+) ([^;]+)$/, (all, key, rest) => (LIMITS[key] ? `; ${LIMITS[key][0].toLowerCase()} ${rest}` : all));

function row({ time, kind, level, text }) {
  const raised = kind === "raised" && level;
  return html("li", raised ? { class: `level-${level}` } : {},
    html("time", {}, `${time.slice(0, 10)} ${time.slice(11, 19)}`),
    html("b", {}, capital(raised ? level : kind)),
    html("span", {}, kind === "operation" ? plain(text) : text),
  );
}

export function showHistory(journal) {
  byId("events").replaceChildren(...(journal?.events.length ? journal.events.map(row) : [html("li", {}, "Nothing has been recorded")]));
}

showHistory();
byId("open-history").addEventListener("click", () => byId("history").showModal());
