"use strict";
// The names of the streets in view, each once and along its road, as far as there is room.

const MOST_NAMED_LINES = 2500; // of one class of road in view; among more, a name would point at nothing
const MOST_STREETS = 80;
const MOST_TRIES = 40; // places for one name
const STREET_CELL = 14; // pixels, about the height of a name
const streets = make("div", { id: "streets", "aria-hidden": true });
byId("lines").after(streets);

// A line as straight pieces of 30 to 60 pixels, or fewer at its end. Only those in view are given.
function piecesOf(line) {
  const pieces = [];
  let from = onScreen(line);
  for (let i = 2; i < line.length; i += 2) {
    const to = onScreen([line[i], line[i + 1]]);
    const [dx, dy] = [to[0] - from[0], to[1] - from[1]];
    if (Math.hypot(dx, dy) < 30 && i < line.length - 2) continue;
    const count = Math.ceil(Math.hypot(dx, dy) / 60);
    for (let part = 0.5; part < count; part++) {
      const [x, y] = [from[0] + (dx * part) / count, from[1] + (dy * part) / count];
      if (isOnMap([x, y])) pieces.push({ x, y, length: Math.hypot(dx, dy) / count, angle: Math.atan(dy / dx) });
    }
    from = to;
  }
  return pieces;
}

// The named streets of one class of road, the longest in view first.
function streetsInView(rank) {
  const [lines, { names, named }] = [roadLines[rank], day.roads[rank]];
  const seen = [];
  for (let index = 0; index < lines.length; index++) {
    if (isInView(lines[index]) && seen.push(index) > MOST_NAMED_LINES) return [];
  }
  const byName = Map.groupBy(seen.filter((index) => names[named[index]]), (index) => names[named[index]]);
  return [...byName]
    .map(([name, indices]) => ({ name, pieces: indices.flatMap((index) => piecesOf(lines[index])) }))
    .map((street) => ({ ...street, length: street.pieces.reduce((sum, piece) => sum + piece.length, 0) }))
    .sort((a, b) => b.length - a.length);
}

// Points along a name of this width that is centred on the piece.
function pointsUnder({ x, y, angle }, width) {
  const count = Math.ceil((2 * width) / STREET_CELL);
  const offsets = Array.from({ length: count + 1 }, (_, i) => width * (i / count - 0.5));
  return offsets.map((offset) => [x + offset * Math.cos(angle), y + offset * Math.sin(angle)]);
}

function isBeside([x, y], piece) {
  const [dx, dy, cos, sin] = [x - piece.x, y - piece.y, Math.cos(piece.angle), Math.sin(piece.angle)];
  return Math.abs(dx * cos + dy * sin) < piece.length / 2 + STREET_CELL && Math.abs(dy * cos - dx * sin) < STREET_CELL;
}

function nameStreets() {
  const taken = new Set();
  const cellOf = ([x, y]) => `${Math.floor(x / STREET_CELL)} ${Math.floor(y / STREET_CELL)}`;
  const take = ([x, y]) => [-1, 0, 1].forEach((i) => [-1, 0, 1].forEach((j) => taken.add(cellOf([x + i * STREET_CELL, y + j * STREET_CELL]))));
  const controls = [...map.querySelectorAll(".zoom, #scale, #credit")].map(({ offsetLeft, offsetTop, offsetWidth, offsetHeight }) => [offsetLeft, offsetTop, offsetWidth, offsetHeight]);
  const isUnderControl = ([x, y]) => controls.some(([left, top, width, height]) => left < x && x < left + width && top < y && y < top + height);
  const isFree = (point) => isOnMap(point, STREET_CELL + 2) && !taken.has(cellOf(point)) && !isUnderControl(point);
  for (const { left, right, y } of occupiedBoxes()) pointsUnder({ x: (left + right) / 2, y, angle: 0 }, right - left).forEach(take);
  const labels = [];
  for (const { name, pieces, length } of [2, 1, 0].flatMap(streetsInView)) {
    const width = labelWidth(name);
    if (length < width || labels.length === MOST_STREETS) continue;
    const [x, y] = ["x", "y"].map((axis) => pieces.reduce((sum, piece) => sum + piece[axis] * piece.length, 0) / length);
    // A long piece has the road's true direction, and one near the middle keeps the name between its ends.
    const merit = (piece) => 4 * piece.length - Math.hypot(piece.x - x, piece.y - y);
    const fits = (points) => points.every(isFree) && [points[0], points.at(-1)].every((end) => pieces.some((piece) => isBeside(end, piece)));
    const piece = pieces.sort((a, b) => merit(b) - merit(a)).slice(0, MOST_TRIES).find((each) => fits(pointsUnder(each, width)));
    if (!piece) continue;
    pointsUnder(piece, width).forEach(take);
    labels.push(make("span", { style: `left: ${piece.x}px; top: ${piece.y}px; rotate: ${piece.angle}rad` }, name));
  }
  streets.replaceChildren(...labels);
}

// Once the view has come to rest.
let naming;
view.watchers.push(() => {
  streets.replaceChildren();
  clearTimeout(naming);
  naming = setTimeout(nameStreets, 150);
});
addEventListener("beforeprint", nameStreets);
