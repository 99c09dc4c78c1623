// The page's brightness, in per cent. It is kept across reloads, and cannot go down to black.
import { byId } from "../common.js";

export function startDimmer() {
  const slider = byId("dimmer");
  const apply = () => document.documentElement.style.setProperty("--brightness", slider.value / 100);
  slider.value = Number(new URLSearchParams(location.search).get("brightness") ?? localStorage.getItem("brightness")) || 100;
  slider.addEventListener("input", () => {
    localStorage.setItem("brightness", slider.value);
    apply();
  });
  apply();
}
