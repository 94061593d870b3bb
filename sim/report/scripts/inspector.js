"use strict";
// The panel beside the map: the fleet at a glance, or the chosen truck, station or depot.

const heading = (text) => make("h3", {}, text);
const line = (...parts) => make("p", {}, ...parts);
const stateLabel = (state) => [make("i", { class: "mark station", "data-state": state }), state[0].toUpperCase() + state.slice(1).replace("-", " ")];
const gauge = (text, value, max) => line(text, make("meter", { value: Math.round(value), max }));

const powerTexts = { none: "No power.", own: "On its own power." };
const powerLines = (site, time) => (powerAt(site, time) === "mains" ? [] : [line(make("b", {}, powerTexts[powerShown(site, time)]))]);
const holdsText = (capacity) => (capacity ? ` (holds ${volumeText(capacity)})` : "");

function tableOf(rows) {
  const cells = (row) => row.cells.map((cell) => make("td", {}, ...[cell].flat()));
  return make("table", {}, ...rows.map((row) => make("tr", { class: row.ahead ? "ahead" : "" }, ...cells(row))));
}

function tally(values) {
  const counts = new Map();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  return [...counts].sort();
}

function fleetPanel(time) {
  const states = tally(day.stations.map((station) => standingAt(station, time).state).filter((state) => !day.replenish || state === "dry"));
  const doing = tally(day.trucks.map((truck) => doings[spellAt(truck, time)?.[2]] ?? (within(truck.off, time) ? "Off shift" : "Idle at a depot")));
  const events = day.events.filter((event) => holds(event, time) && !["order", "restock", "gauge"].includes(event.kind));
  const rows = (counts, label) => tableOf(counts.map(([name, count]) => ({ cells: [label(name), count] })));
  const critical = day.stations.filter((station) => station.critical && station.tanks.length);
  const dark = critical.filter((station) => within(station.dark, time)).map(({ id }) => id);
  const stopped = [...day.depots, ...day.stations].filter((site) => powerAt(site, time) === "none");
  return [
    ...(critical.length ? [heading("Critical sites"), line(dark.length ? make("b", { class: "bad" }, `Dark: ${dark.join(", ")}`) : "None is dark.")] : []),
    heading("Stations"),
    day.replenish && !states.length ? line("No tank is dry.") : rows(states, stateLabel),
    ...(stopped.length ? [line(`Sites stopped by a power cut: ${stopped.length}.`)] : []),
    heading("Trucks"),
    rows(doing, (name) => name),
    ...(events.length ? [heading("In force")] : []),
    ...events.slice(0, 30).map((event) => line(make("b", {}, event.id), ` ${event.text}`)),
    ...(events.length > 30 ? [line(`and ${events.length - 30} more`)] : []),
  ];
}

function visitRow(stop, name, time) {
  const late = stop.late >= 0.5 ? `, ${numberText(stop.late)} min late` : "";
  return { ahead: stop.start > time, cells: [clockText(stop.start), name, volumesText(stop.volumes) + late] };
}

function truckPanel(truck, time) {
  const [spell, cargo] = [spellAt(truck, time), latest(truck.cargo, time)?.[1] ?? []];
  const detour = truck.detours.find((each) => holds(each, time));
  return [
    heading(truck.id),
    line(`Type ${truck.type}, from ${truck.home}. `, make("b", {}, spell ? spellText(spell) : "Idle at a depot")),
    ...(detour ? [line(`On a detour to ${detour.to}, ${numberText(detour.extra)} min longer.`)] : []),
    heading("Compartments"),
    ...truck.compartments.map((size, i) => {
      const held = cargo[i] ? fuelText(cargo[i]) : "empty";
      return gauge(`${i + 1}: ${held}${holdsText(size)}`, cargo[i]?.[1] ?? 0, size);
    }),
    heading(truck.stops.length ? "Stops" : "No stops"),
    tableOf(truck.stops.map((stop) => visitRow(stop, stop.station, time))),
  ];
}

function stationPanel(station, time) {
  const { state, wanted, opens, closes } = standingAt(station, time);
  const visits = day.trucks
    .flatMap((truck) => truck.stops.filter((stop) => stop.station === station.id).map((stop) => [stop, truck.id]))
    .sort(([a], [b]) => a.start - b.start);
  return [
    heading(station.label),
    ...(station.critical ? [line(make("b", {}, within(station.dark, time) ? "Critical site, and dark." : "Critical site."))] : []),
    ...powerLines(station, time),
    line(...stateLabel(state), isOut("station", station, time) ? ", and out of action" : ""),
    ...(within(station.closed, time) ? [line("Closed to deliveries at this hour.")] : []),
    line(`Window ${clockText(opens)} to ${clockText(closes ?? day.end)}. Belongs to ${station.depot}.`),
    ...(volumesText(wanted) ? [line(`Wants ${volumesText(wanted)}.`)] : []),
    ...(station.tanks.length ? [heading("Tanks")] : []),
    ...station.tanks.map((tank) => {
      const level = levelAt(tank, time);
      return gauge(`${tank.generator ? "Generator: " : ""}${fuelText([tank.product, level])}${holdsText(tank.capacity)}`, level, tank.capacity);
    }),
    heading(visits.length ? "Deliveries" : "No deliveries"),
    tableOf(visits.map(([stop, truck]) => visitRow(stop, truck, time))),
  ];
}

function depotPanel(depot, time) {
  const isHere = (spell) => ["load", "queue"].includes(spell?.[2]) && spell[3] === depot.id;
  const busy = day.trucks.filter((truck) => isHere(spellAt(truck, time)));
  return [
    heading(depot.label),
    line(`${within(depot.closed, time) ? "Closed" : within(depot.noLoading, time) ? "No loading" : "Open"} at this hour. Bays: ${depot.bays ?? "no limit"}.`),
    ...powerLines(depot, time),
    ...(isOut("depot", depot, time) ? [line(make("b", {}, "Out of action"))] : []),
    tableOf(busy.map((truck) => ({ cells: [truck.id, spellText(spellAt(truck, time))] }))),
  ];
}

const panels = new Map([[null, (_, time) => fleetPanel(time)]]);
for (const [label, things, panel] of [
  ["Trucks", day.trucks, truckPanel],
  ["Stations", day.stations, stationPanel],
  ["Depots", day.depots, depotPanel],
]) {
  byId("inspect").append(make("optgroup", { label }, ...things.map(({ id, label }) => make("option", {}, label ?? id))));
  for (const thing of things) panels.set(thing, panel);
}
const listed = [...panels.keys()];

function chooseAndShow(thing) {
  choose(thing);
  if (thing) bringIntoView(thing.passages ? truckAt(thing, player.time).at : thing.at);
}

// On a narrow screen the panel is below the map, and out of sight unless the two fill the screen.
const isNarrow = matchMedia("(max-width: 800px)");
const showStage = () => byId("replay").scrollIntoView();
byId("markers").addEventListener("click", () => isNarrow.matches && showStage());

byId("inspect").addEventListener("change", ({ target }) => chooseAndShow(listed[target.selectedIndex]));

// In play, the text changes a few times a second: more could not be read.
let panelShown = {};
player.painters.push((time) => {
  const [{ chosen, playing }, now] = [player, performance.now()];
  if (chosen !== panelShown.chosen) byId("inspect").selectedIndex = listed.indexOf(chosen);
  else if (playing && now - panelShown.at < 200) return;
  panelShown = { chosen, at: now };
  byId("details").replaceChildren(...panels.get(chosen)(chosen, time));
});
