"use strict";
// Sites, closures and trucks on the map. The list beside the map reaches them all from the keyboard.

const marks = new Map();

function addMark(thing, kind, name = thing.id) {
  const attributes = { class: `mark ${kind}`, tabindex: -1, "aria-label": name, "data-id": thing.id, title: thing.label ?? name };
  const mark = make("button", attributes, make("span", {}, name));
  mark.addEventListener("click", () => (thing.ways ? showEvent(thing) : choose(player.chosen === thing ? null : thing)));
  marks.set(thing, byId(kind === "truck" ? "trucks" : "sites").appendChild(mark));
}

// Not by a transform, as trucks are: hundreds of those would slow every frame.
function placeMark(thing) {
  const [x, y] = onScreen(thing.at);
  Object.assign(marks.get(thing).style, { left: `${Math.round(x)}px`, top: `${Math.round(y)}px` });
  marks.get(thing).classList.toggle("at-the-edge", x > view.width - 100);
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
const sitesAt = new Map();
for (const site of [...day.depots, ...day.stations]) {
  const others = sitesAt.get(String(site.at)) ?? 0;
  if (others) marks.get(site).style.translate = `0 ${1.1 * others}rem`;
  sitesAt.set(String(site.at), others + 1);
}

view.watchers.push(() => {
  for (const thing of [...day.stations, ...day.depots, ...closures]) placeMark(thing);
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
    mark.style.transform = `translate(${onScreen(at).map((pixels) => `${pixels.toFixed(1)}px`)})`;
    setState(truck, spell?.[2] ?? "idle");
  }
  for (const [thing, mark] of marks) mark.classList.toggle("chosen", thing === player.chosen);
});
