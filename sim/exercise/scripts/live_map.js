"use strict";
// Puts each state on the report's map. The controller's has the true events and tanks.

const stationsById = new Map();
const tanksOf = (index) => (state.truth ? (state.truth.tanks[day.stations[index].id] ?? []) : state.stations[index].tanks);
const asWay = (line) => ways.push(Int32Array.from(line)) - 1;

// Any site may yet have an outage or lose its power.
function watchSite(kind, site) {
  if (kind === "station") stationsById.set(site.id, site);
  outages.push([kind, site]);
  powerBadges.push([site, marks.get(site).appendChild(make("i", { class: "power" }))]);
}

for (const kind of ["station", "depot"]) day[`${kind}s`].forEach((site) => watchSite(kind, site));

// A site that has just made its first order goes last, and the state's stations follow that order.
function addNewSites() {
  const added = state.newSites.filter(({ id }) => !stationsById.has(id));
  for (const site of added) {
    day.stations.push(site);
    addMark(site, site.critical ? "station critical" : "station");
    placeMark(site);
    watchSite("station", site);
  }
  const states = new Map(state.stations.map((station) => [station.id, station]));
  state.stations = day.stations.map(({ id }) => states.get(id));
  return added.length > 0;
}

function markClosures() {
  for (const closure of closures.splice(0)) {
    marks.get(closure).remove();
    for (const each of [marks, spots]) each.delete(closure);
  }
  for (const closure of day.events.filter((event) => event.kind === "block" && event.ways.length)) {
    closures.push(Object.assign(closure, { at: middleOf(closure.ways) }));
    addMark(closure, "block", closure.text);
    placeMark(closure);
  }
}

function markPowerCuts(kind) {
  const has = (site, list) => day.events.some((event) => event[list]?.[kind].includes(site.id));
  for (const site of day[kind]) Object.assign(site, { cuts: has(site, "cut") ? [[0, null]] : [], stopsInCuts: has(site, "stopped") });
}

watchers.push(() => {
  const hasNewSites = addNewSites();
  ways.length = 0;
  player.time = state.now;
  day.events = (state.truth ?? state).events.map((event) => ({ ...event, id: "", start: 0, ways: event.lines?.map(asWay) }));
  markClosures();
  ["stations", "depots"].forEach(markPowerCuts);
  day.stations.forEach((station, index) => {
    station.standings = [[null, tanksOf(index).some(({ isDry }) => isDry) ? "dry" : state.stations[index].state]];
    station.tanks = tanksOf(index).map(({ share }) => ({ capacity: share === null ? null : 1, levels: [[0, share]] }));
  });
  day.trucks.forEach((truck, index) => {
    const { spell, way } = state.trucks[index];
    truck.spells = spell ? [[0, null, spell]] : [];
    truck.passages = [[state.now, state.now + 1, asWay(way)]];
  });
  if (hasNewSites) resizeView();
  else paint();
});

// Straight lines through the chosen truck's next stops.
player.painters.push((time) => {
  const trip = state?.trucks[day.trucks.indexOf(player.chosen)]?.trips[0];
  if (!trip) return;
  const sites = [day.depots.find(({ id }) => id === trip.depot) ?? [], trip.stops.map(({ station }) => stationsById.get(station))].flat();
  const points = [truckAt(player.chosen, time), ...sites].flatMap(({ at }) => at);
  stroke(byId("lines").getContext("2d"), [points], "#0072b2", 2, [6, 5]);
});

commands.show = ({ list, index }) => {
  const thing = day[list][index];
  choose(thing);
  bringIntoView(thing.at ?? truckAt(thing, player.time).at);
  map.scrollIntoView({ block: "center" });
  map.focus({ preventScroll: true });
};

fitView();
new ResizeObserver(resizeView).observe(map);
