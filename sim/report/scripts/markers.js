"use strict";
// Sites, closures and trucks on the map. The list beside the map reaches them all from the keyboard.

const marks = new Map();
const spots = new Map(); // where each mark is on the screen
let hovered;

function addMark(thing, kind, name = thing.label ?? thing.id) {
  const attributes = { class: `mark ${kind}`, tabindex: -1, "aria-label": name, "data-id": thing.id, title: name };
  const mark = make("button", attributes, make("span", {}, name));
  mark.addEventListener("click", () => (thing.ways ? showEvent(thing) : choose(player.chosen === thing ? null : thing)));
  mark.addEventListener("pointerenter", () => hover(thing));
  mark.addEventListener("pointerleave", () => hover());
  marks.set(thing, byId(kind === "truck" ? "trucks" : "sites").appendChild(mark));
}

function hover(thing) {
  hovered = thing;
  placeLabels();
}

// Not by a transform, as trucks are: hundreds of those would slow every frame.
function placeMark(thing) {
  const [x, y] = onScreen(thing.at);
  const spot = [Math.round(x), Math.round(y) + LABEL_HEIGHT * (sitesAbove.get(thing) ?? 0)];
  Object.assign(marks.get(thing).style, { left: `${spot[0]}px`, top: `${spot[1]}px` });
  spots.set(thing, spot);
}

const LABEL_GAP = 16; // from the middle of its mark, as in the style sheet
const labelPen = document.createElement("canvas").getContext("2d");
const { fontSize, fontFamily } = getComputedStyle(document.documentElement);
const LABEL_HEIGHT = Math.ceil(1.1 * parseFloat(fontSize));
labelPen.font = `bold ${0.8 * parseFloat(fontSize)}px ${fontFamily}`;
const labelWidths = new Map();
const labelWidth = (text) => labelWidths.get(text) ?? labelWidths.set(text, labelPen.measureText(text).width + 6).get(text);
const overlap = (a, b) => a.left < b.right && b.left < a.right && Math.abs(a.y - b.y) < LABEL_HEIGHT;
const markBox = (thing) => ({ left: spots.get(thing)[0] - 5, right: spots.get(thing)[0] + 5, y: spots.get(thing)[1] });
let labelBoxes = new Map();

// The places for a mark's label, on its right and on its left. Near the top or bottom it moves inward.
function boxesBeside(thing) {
  const [[x, y], width] = [spots.get(thing), labelWidth(marks.get(thing).firstChild.textContent)];
  const middle = clamp(y, LABEL_HEIGHT, view.height - LABEL_HEIGHT);
  return [
    { side: "right", left: x + LABEL_GAP, right: x + LABEL_GAP + width, y: middle, room: view.width - x - LABEL_GAP },
    { side: "left", left: x - LABEL_GAP - width, right: x - LABEL_GAP, y: middle, room: x - LABEL_GAP },
  ];
}

// Each label takes a side on which it fits the map and covers no other. One that must show wraps instead.
function placeLabels() {
  const shown = [...spots.keys()].filter((thing) => isOnMap(spots.get(thing)) && !marks.get(thing).hidden);
  const mustShow = (thing) => thing === hovered || (!thing.ways && (thing === player.chosen || thing.critical));
  const areAllNamed = byId("markers").matches(".named");
  const mayShow = (thing) => (areAllNamed ? !thing.ways : day.depots.includes(thing));
  const [boxes, markBoxes] = [new Map(), shown.filter((thing) => !thing.passages).map(markBox)];
  for (const thing of new Set([...shown.filter(mustShow), ...shown.filter(mayShow)])) {
    const [others, sides] = [[...boxes.values()], boxesBeside(thing)];
    const clear = sides.filter((box) => box.right - box.left <= box.room && !others.some((other) => overlap(box, other)));
    const free = clear.find((box) => !markBoxes.some((mark) => overlap(box, mark))) ?? clear[0];
    if (free || mustShow(thing)) boxes.set(thing, free ?? sides[sides[0].room < sides[1].room ? 1 : 0]);
  }
  for (const thing of labelBoxes.keys()) if (!boxes.has(thing)) delete marks.get(thing)?.dataset.side;
  for (const [thing, { side, room, left, right, y }] of boxes) {
    const mark = marks.get(thing);
    const wrapped = right - left > room ? `width: ${room}px; white-space: pre-wrap; --rise: ${(-100 * y) / view.height}%;` : "";
    const style = `${wrapped} margin-top: ${Math.round(y - spots.get(thing)[1])}px`;
    if (mark.dataset.side !== side) mark.dataset.side = side;
    if (mark.firstChild.getAttribute("style") !== style) mark.firstChild.setAttribute("style", style);
  }
  labelBoxes = boxes;
}

// The sites' marks and labels, which a street's name must keep clear of.
function occupiedBoxes() {
  const sites = [...day.depots, ...day.stations, ...closures].filter((site) => isOnMap(spots.get(site)));
  return sites.flatMap((site) => [markBox(site), labelBoxes.get(site) ?? []].flat());
}

// Setting an attribute to what it is would still restyle the element.
function setState(thing, state) {
  if (marks.get(thing).dataset.state !== state) marks.get(thing).dataset.state = state;
}

// The middle of the way that is nearest to the middle of them all.
function middleOf(numbers) {
  const points = numbers.map((number) => along(ways[number], 0.5).at);
  const [x, y] = [0, 1].map((axis) => points.reduce((sum, point) => sum + point[axis], 0) / points.length);
  const away = (point) => Math.hypot(point[0] - x, point[1] - y);
  return points.reduce((best, point) => (away(point) < away(best) ? point : best));
}

const closures = day.events.filter((event) => event.kind === "block" && event.ways.length);
for (const closure of closures) closure.at = middleOf(closure.ways);
day.stations.forEach((station) => addMark(station, station.critical ? "station critical" : "station"));
day.depots.forEach((depot) => addMark(depot, "depot"));
closures.forEach((closure) => addMark(closure, "block", eventText(closure)));
day.trucks.forEach((truck) => addMark(truck, "truck"));

// Sites at one junction stand in a column below it, or only one could be seen.
const [sitesAt, sitesAbove] = [new Map(), new Map()];
for (const site of [...day.depots, ...day.stations]) {
  sitesAbove.set(site, sitesAt.get(String(site.at)) ?? 0);
  sitesAt.set(String(site.at), sitesAbove.get(site) + 1);
}

view.watchers.push(() => {
  for (const thing of [...day.depots, ...day.stations, ...closures]) placeMark(thing);
  const seen = day.stations.filter(({ at }) => isInView(at)).length;
  byId("markers").classList.toggle("named", seen <= 20);
  byId("markers").classList.toggle("crowded", seen > 150);
});

const isOut = (kind, site, time) => day.events.some((event) => event[kind] === site.id && holds(event, time));
const outages = [["station", day.stations], ["depot", day.depots]].flatMap(([kind, sites]) =>
  sites.filter((site) => day.events.some((event) => event[kind] === site.id)).map((site) => [kind, site]),
);

const powerBadges = [...day.stations, ...day.depots]
  .filter(({ cuts }) => cuts.length)
  .map((site) => [site, marks.get(site).appendChild(make("i", { class: "power" }))]);

// A generator with no fuel gives no power.
const powerShown = (site, time) => (powerAt(site, time) === "own" && within(site.dark ?? [], time) ? "none" : powerAt(site, time));

// In steps of a tenth, so that a mark is seldom restyled.
function setLevel(station, time) {
  const sized = station.tanks.filter(({ capacity }) => capacity);
  const level = `${10 * Math.ceil(10 * Math.min(1, ...sized.map((tank) => levelAt(tank, time) / tank.capacity)))}%`;
  const mark = marks.get(station);
  if (mark.dataset.level !== level) mark.style.setProperty("--level", (mark.dataset.level = level));
}

player.painters.push((time) => {
  for (const station of day.stations) if (station.replenished) setLevel(station, time);
  for (const [site, badge] of powerBadges) {
    if (badge.dataset.power !== powerShown(site, time)) badge.dataset.power = powerShown(site, time);
  }
  for (const station of day.stations) setState(station, standingAt(station, time).state);
  for (const [kind, site] of outages) marks.get(site).toggleAttribute("data-out", isOut(kind, site, time));
  for (const closure of closures) marks.get(closure).toggleAttribute("hidden", !holds(closure, time));
  for (const truck of day.trucks) {
    const [spell, mark] = [spellAt(truck, time), marks.get(truck)];
    // Idle trucks would only hide their depot.
    if (mark.toggleAttribute("hidden", !spell && truck !== player.chosen)) continue;
    const { at, heading } = truckAt(truck, time);
    mark.style.setProperty("--heading", `${heading.toFixed(2)}rad`);
    spots.set(truck, onScreen(at));
    mark.style.transform = `translate(${spots.get(truck).map((pixels) => `${pixels.toFixed(1)}px`)})`;
    setState(truck, spell?.[2] ?? "idle");
  }
  for (const [thing, mark] of marks) mark.classList.toggle("chosen", thing === player.chosen);
  placeLabels();
});
