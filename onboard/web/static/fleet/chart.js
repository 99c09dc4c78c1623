// Positions and tracks on a Mercator chart. Its x and y are in degrees of longitude, and it repeats every 360.
import { colour, fixed } from "../common.js";
import { gravity, heightClass } from "./facts.js";

const RAD = Math.PI / 180;
const POLE = 85;
const CLOSEST = 400; // pixels to a degree: the coastline is too coarse for more
const SMALLEST_FIT = 14; // degrees
const REACH = 14; // pixels from a ship's mark, to point at her
const CROWD = 150; // with more ships in sight, their marks are smaller
const NAME_ROWS = [0, -1, 1, -2, 2, -3, 3, -4, 4, -5, 5, -6, 6]; // lines from her mark, where the name of a ship with an alert may go
const GRID_STEPS = [0.5, 1, 2, 5, 10, 15, 30, 60, 90];

const northing = (latitude) => -Math.asinh(Math.tan(Math.max(-POLE, Math.min(POLE, latitude)) * RAD)) / RAD;
const near = (longitude, other) => longitude - 360 * Math.round((longitude - other) / 360);

// [latitude, longitude] pairs as a line that never jumps at the date line. A null breaks it.
function outline(places) {
  const path = new Path2D();
  const box = { west: Infinity, east: -Infinity, top: Infinity, bottom: -Infinity };
  let [x, drawing] = [null, false];
  for (const place of places) {
    if (place) {
      const y = northing(place[0]);
      x = near(place[1], x ?? place[1]);
      path[drawing ? "lineTo" : "moveTo"](x, y);
      [box.west, box.east] = [Math.min(box.west, x), Math.max(box.east, x)];
      [box.top, box.bottom] = [Math.min(box.top, y), Math.max(box.bottom, y)];
    }
    drawing = place != null;
  }
  return { path, ...box };
}

// TopoJSON: arcs of quantised steps, which rings share by index, or by its complement if reversed.
function coasts({ arcs, transform: { scale, translate }, objects }) {
  const lines = arcs.map((arc) => {
    let [x, y] = [0, 0];
    return arc.map(([dx, dy]) => [(y += dy) * scale[1] + translate[1], (x += dx) * scale[0] + translate[0]]);
  });
  const ring = (indices) => indices.flatMap((i) => (i < 0 ? [...lines[~i]].reverse() : lines[i]));
  return objects.land.geometries.flatMap((land) => land.arcs).map((rings) => {
    // Antarctica's two rings each go round the world, so one path through both encloses her.
    const polar = ring(rings.at(-1)).every(([latitude]) => latitude < -POLE);
    return outline(rings.flatMap((indices) => (polar ? ring(indices) : [...ring(indices), null])));
  });
}

// The shortest stretch of longitude that holds them all: the circle less its widest gap.
function stretch(longitudes) {
  const sorted = longitudes.map((longitude) => near(longitude, 0)).sort((a, b) => a - b);
  const gaps = sorted.map((longitude, i) => longitude - (i ? sorted[i - 1] : sorted.at(-1) - 360));
  const widest = gaps.reduce((best, gap, i) => (gap > gaps[best] ? i : best), 0);
  return [sorted[widest], sorted[widest] + 360 - gaps[widest]];
}

export class Chart {
  #land = [];
  #ships = [];
  #tracks = [];
  #marks = [];
  #view = { x: 0, y: 0, scale: 1 };
  #following = true; // it fits the ships until the user moves it
  #pointed = null;
  #frame = 0;

  constructor(canvas, onPick) {
    this.canvas = canvas;
    new ResizeObserver(() => this.draw()).observe(canvas);
    canvas.addEventListener("wheel", (event) => {
      event.preventDefault();
      this.zoom(event.deltaY < 0 ? 1.3 : 1 / 1.3, event.offsetX, event.offsetY);
    }, { passive: false });
    let [last, dragged] = [null, 0];
    canvas.addEventListener("pointerdown", (event) => {
      canvas.setPointerCapture(event.pointerId);
      [last, dragged] = [event, 0];
    });
    canvas.addEventListener("lostpointercapture", () => (last = null));
    canvas.addEventListener("pointermove", (event) => {
      if (!last) return this.#point(this.#shipAt(event));
      const [dx, dy] = [event.clientX - last.clientX, event.clientY - last.clientY];
      [last, dragged] = [event, dragged + Math.hypot(dx, dy)];
      this.#move(-dx, -dy);
    });
    canvas.addEventListener("pointerleave", () => this.#point(null));
    canvas.addEventListener("click", (event) => {
      const vessel = this.#shipAt(event);
      if (vessel != null && dragged < REACH / 2) onPick(vessel);
    });
  }

  setLand(topology) {
    this.#land = coasts(topology);
    this.draw();
  }

  // `tracks` maps a ship's name to her places, as for `outline`.
  show(ships, tracks) {
    this.#ships = ships.flatMap((ship) => {
      const { latitude_deg: latitude, longitude_deg: longitude } = ship.report?.navigation ?? {};
      return latitude == null || longitude == null ? [] : [{ ...ship, place: [latitude, longitude] }];
    });
    const places = new Map(this.#ships.map((ship) => [ship.vessel, [ship.place]]));
    this.#tracks = ships
      .map(({ vessel, stale }) => ({ stale, places: [...(tracks.get(vessel) ?? []), ...(places.get(vessel) ?? [])] }))
      .filter((track) => track.places.some(Boolean))
      .map((track) => ({ ...track, ...outline(track.places) }));
    this.draw();
  }

  fit() {
    this.#following = true;
    this.draw();
  }

  zoom(factor, x = this.canvas.clientWidth / 2, y = this.canvas.clientHeight / 2) {
    const before = this.#view.scale;
    this.#view.scale = this.#allowed(before * factor);
    const shift = this.#view.scale / before - 1;
    this.#move((x - this.canvas.clientWidth / 2) * shift, (y - this.canvas.clientHeight / 2) * shift);
  }

  draw() {
    cancelAnimationFrame(this.#frame);
    this.#frame = requestAnimationFrame(() => this.#paint());
  }

  #allowed = (scale) => Math.max(Math.min(scale, CLOSEST), Math.min(this.canvas.clientWidth, this.canvas.clientHeight) / 360);

  #move(dx, dy) {
    this.#following = false;
    this.#view.x = near(this.#view.x + dx / this.#view.scale, 0);
    this.#view.y += dy / this.#view.scale;
    this.draw();
  }

  #shipAt({ offsetX, offsetY }) {
    const distance = (mark) => Math.hypot(mark.x - offsetX, mark.y - offsetY);
    const within = this.#marks.filter((mark) => distance(mark) < REACH).sort((a, b) => distance(a) - distance(b));
    return within[0]?.ship.vessel ?? null;
  }

  #point(vessel) {
    this.canvas.classList.toggle("over-ship", vessel != null);
    if (vessel !== this.#pointed) this.draw();
    this.#pointed = vessel;
  }

  #fitted(width, height) {
    const places = this.#tracks.flatMap((track) => track.places).filter(Boolean);
    if (!places.length) return { x: 0, y: northing(20), scale: this.#allowed(0) };
    const [west, east] = stretch(places.map((place) => place[1]));
    const top = Math.min(...this.#tracks.map((track) => track.top));
    const bottom = Math.max(...this.#tracks.map((track) => track.bottom));
    const room = (pixels, degrees) => (0.8 * pixels) / Math.max(degrees, SMALLEST_FIT);
    const scale = this.#allowed(Math.min(room(width, east - west), room(height - 30, bottom - top)));
    return { x: (west + east) / 2, y: (top + bottom) / 2, scale };
  }

  #paint() {
    const { clientWidth: width, clientHeight: height } = this.canvas;
    if (!width || !height) return;
    const pen = this.canvas.getContext("2d");
    [this.canvas.width, this.canvas.height] = [width * devicePixelRatio, height * devicePixelRatio];
    pen.scale(devicePixelRatio, devicePixelRatio);
    if (this.#following) this.#view = this.#fitted(width, height);
    const view = this.#view;
    const [across, down] = [width / 2 / view.scale, height / 2 / view.scale];
    const limit = Math.max(northing(-POLE) - down, 0);
    view.y = Math.max(-limit, Math.min(limit, view.y));
    const screen = (x, y) => [width / 2 + (x - view.x) * view.scale, height / 2 + (y - view.y) * view.scale];

    const eachCopy = (shape, paint) => {
      if (shape.bottom < view.y - down || shape.top > view.y + down) return;
      for (let turn = Math.ceil((view.x - across - shape.east) / 360); shape.west + 360 * turn < view.x + across; turn++) {
        pen.save();
        pen.translate(...screen(360 * turn, 0));
        pen.scale(view.scale, view.scale);
        paint(shape.path);
        pen.restore();
      }
    };

    pen.fillStyle = colour("sea");
    pen.fillRect(0, 0, width, height);
    pen.fillStyle = colour("land");
    for (const land of this.#land) eachCopy(land, (path) => pen.fill(path, "evenodd"));
    this.#paintGrid(pen, screen, across, width, height);
    const [current, past] = [colour("instrument"), colour("secondary")];
    Object.assign(pen, { lineWidth: 1.6 / view.scale, lineJoin: "round", globalAlpha: this.#ships.length > CROWD ? 0.25 : 0.8 });
    for (const track of this.#tracks) {
      pen.strokeStyle = track.stale ? past : current;
      eachCopy(track, (path) => pen.stroke(path));
    }
    pen.globalAlpha = 1;
    for (const edge of [-1, 1]) pen.clearRect(width / 2 + edge * 180 * view.scale, 0, edge * width, height); // one world
    for (const edge of [-1, 1]) pen.clearRect(0, screen(0, northing(-edge * POLE))[1], width, edge * height);
    const urgency = ({ ship }) => (ship.vessel === this.#pointed) * 1e3 + gravity(ship.worst) * 100 + (ship.report.hs_m ?? 0);
    this.#marks = this.#ships
      .map((ship) => {
        const [x, y] = screen(near(ship.place[1], view.x), northing(ship.place[0]));
        return { ship, x, y };
      })
      .filter(({ x, y }) => x > -REACH && x < width + REACH && y > -REACH && y < height + REACH)
      .sort((a, b) => urgency(a) - urgency(b));
    this.#paintMarks(pen);
    this.#paintNames(pen, width, height);
  }

  #paintGrid(pen, screen, across, width, height) {
    const { x: middle, scale } = this.#view;
    const step = GRID_STEPS.find((degrees) => degrees * scale > 70) ?? GRID_STEPS.at(-1);
    const name = (degrees, sides) => `${Math.abs(degrees)}°${degrees % 180 ? sides[+(degrees < 0)] : ""}`;
    Object.assign(pen, { font: `10px ${getComputedStyle(this.canvas).fontFamily}`, fillStyle: colour("secondary"), strokeStyle: colour("secondary") });
    pen.beginPath();
    for (let longitude = Math.ceil((middle - across) / step) * step; longitude < middle + across; longitude += step) {
      const [x] = screen(longitude, 0);
      pen.rect(x, -1, 0, height + 2);
      pen.fillText(name(near(longitude, 0), "EW"), x + 3, height - 4);
    }
    for (let latitude = -Math.floor(80 / step) * step; latitude <= 80; latitude += step) {
      const [, y] = screen(0, northing(latitude));
      pen.rect(-1, y, width + 2, 0);
      if (y > 36 && y < height - 16) pen.fillText(name(latitude, "NS"), 4, y - 3);
    }
    pen.globalAlpha = 0.14;
    pen.stroke();
  }

  #paintMarks(pen) {
    const size = this.#marks.length > CROWD ? 0.6 : 1;
    const ink = Object.fromEntries(
      ["text", "secondary", "panel", "caution", "warning", "alarm", ...[0, 1, 2, 3, 4].map((i) => `height-${i}`)].map((name) => [name, colour(name)]),
    );
    const hull = new Path2D("M0 -10Q5.5 -4 4.5 8H-4.5Q-5.5 -4 0 -10Z");
    const disc = new Path2D("M-6 0a6 6 0 1 0 12 0a6 6 0 1 0 -12 0");
    const cross = new Path2D("M-5 -5L5 5M-5 5L5 -5");
    for (const { ship, x, y } of this.#marks) {
      const { hs_m: height, navigation: { heading_deg: heading } } = ship.report;
      pen.save();
      pen.translate(x, y);
      pen.scale(size, size);
      if (ship.worst && !ship.stale) {
        Object.assign(pen, { strokeStyle: ink[ship.worst.level], lineWidth: 3 });
        pen.beginPath();
        pen.arc(0, 0, 14, 0, 2 * Math.PI);
        pen.stroke();
      }
      Object.assign(pen, { strokeStyle: ship.state === "good" ? ink.text : ink.secondary, lineWidth: ship.stale ? 2.2 : 1.1 });
      if (ship.stale) pen.stroke(cross);
      else {
        const sound = ship.state === "good" && height != null;
        pen.rotate((heading ?? 0) * RAD);
        pen.fillStyle = sound ? ink[`height-${heightClass(height)}`] : ink.panel;
        pen.setLineDash(sound ? [] : [2.5, 2]);
        pen.fill(heading == null ? disc : hull);
        pen.stroke(heading == null ? disc : hull);
      }
      pen.restore();
    }
  }

  // The most urgent first. A name that would cover another name, or another ship, is left out, but never that of a
  // ship with an alert: it moves to a free place nearby, or else to where it covers least, with a line to her mark.
  #paintNames(pen, width, height) {
    const { fontFamily, fontSize } = getComputedStyle(this.canvas);
    const line = 0.85 * parseFloat(fontSize);
    const [text, secondary, sea] = [colour("text"), colour("secondary"), colour("sea")];
    Object.assign(pen, { font: `${line}px ${fontFamily}`, textBaseline: "middle" });
    const box = (left, y, length, tall) => ({ left, right: left + length, top: y - tall / 2, bottom: y + tall / 2, y });
    const taken = this.#marks.map(({ ship, x, y }) => (ship.worst ? box(x - 14, y, 28, 24) : box(x - 6, y, 12, 12)));
    for (const over of this.canvas.parentNode.querySelectorAll(".tools, .credit")) {
      taken.push(box(over.offsetLeft, over.offsetTop + over.offsetHeight / 2, over.offsetWidth, over.offsetHeight));
    }
    const covers = (a) => taken.reduce((count, b) => count + (a.left < b.right && a.right > b.left && a.top < b.bottom && a.bottom > b.top), 0);
    const within = (number, low, high) => Math.max(low, Math.min(high, number));
    for (const { ship, x, y } of [...this.#marks].reverse().filter(({ ship }, i) => i < CROWD || ship.worst)) {
      const state = ship.state !== "good" ? ship.state : ship.report.hs_m == null ? "no height" : `${fixed(ship.report.hs_m)} m`;
      const label = `${ship.vessel} · ${state}`;
      const length = Math.min(pen.measureText(label).width, width - 4);
      const gap = ship.worst ? 19 : 13;
      const sides = [x + gap, x - gap - length];
      if (ship.report.navigation.heading_deg > 180) sides.reverse(); // ahead of her, clear of her track
      const always = ship.worst || ship.vessel === this.#pointed;
      const lefts = always ? sides.map((left) => within(left, 2, width - 2 - length)) : sides.filter((left) => left > 0 && left + length < width);
      const rows = always ? NAME_ROWS.map((row) => within(y + 1.25 * line * row, line, height - line)) : [y];
      let [place, least] = [null, always ? Infinity : 1];
      for (const tried of rows.flatMap((row) => lefts.map((left) => box(left, row, length, line)))) {
        const count = least && covers(tried);
        if (count < least) [place, least] = [tried, count];
      }
      if (!place) continue;
      taken.push(place);
      if (place.y !== y) {
        const end = [within(x, place.left - 2, place.right + 2), place.y];
        const share = Math.min(REACH / Math.hypot(end[0] - x, end[1] - y), 1); // it starts outside her ring
        Object.assign(pen, { strokeStyle: secondary, lineWidth: 1 });
        pen.beginPath();
        pen.moveTo(x + share * (end[0] - x), y + share * (end[1] - y));
        pen.lineTo(...end);
        pen.stroke();
      }
      Object.assign(pen, { fillStyle: ship.state === "good" ? text : secondary, strokeStyle: sea, lineWidth: 3 });
      pen.strokeText(label, place.left, place.y, length);
      pen.fillText(label, place.left, place.y, length);
    }
  }
}
