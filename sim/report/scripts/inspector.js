"use strict";
// The panel beside the map: the fleet at a glance, or the chosen truck, station, depot or event.

const heading = (text) => make("h3", {}, text);
const line = (...parts) => make("p", {}, ...parts);
const stateLabel = (state) => [make("i", { class: "mark station", "data-state": state }), state[0].toUpperCase() + state.slice(1).replace("-", " ")];
const gauge = (text, value, max) => line(text, make("meter", { value: Math.round(value), max }));

const powerTexts = { none: "No power.", own: "On its own power." };
const powerLines = (site, time) => (powerAt(site, time) === "mains" ? [] : [line(make("b", {}, powerTexts[powerShown(site, time)]))]);
const holdsText = (capacity) => (capacity ? ` (holds ${volumeText(capacity)})` : "");

function tableOf(rows, attributes = {}) {
  const cells = (row) => row.cells.map((cell) => make("td", {}, ...[cell].flat()));
  return make("table", attributes, ...rows.map((row) => make("tr", { class: row.ahead ? "ahead" : "" }, ...cells(row))));
}

function tally(values) {
  const counts = new Map();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  return [...counts].sort();
}

function fleetPanel(time) {
  const states = tally(day.stations.map((station) => standingAt(station, time).state).filter((state) => !day.replenish || state === "dry"));
  const doing = tally(day.trucks.map((truck) => doingText(truck, time)));
  const events = day.events.filter((event) => holds(event, time) && !["order", "restock", "gauge"].includes(event.kind));
  const rows = (counts, label) => tableOf(counts.map(([name, count]) => ({ cells: [label(name), count] })));
  const critical = day.stations.filter((station) => station.critical && station.tanks.length);
  const dark = critical.filter((station) => within(station.dark, time)).map(({ label }) => label);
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

const MOST_NEXT = 8;
const MOST_DONE = 8;
const visitTable = (rows) => tableOf(rows, { class: "visits" });
const detourText = ({ to, extra }) => `to ${siteLabel(to)}, ${numberText(extra)} min longer.`;
const roadList = ({ roads }) => make("ol", {}, ...roads.map((road) => make("li", {}, road)));

function visitRow(stop, name) {
  const late = stop.late >= 0.5 ? `, ${numberText(stop.late)} min late` : "";
  return { start: stop.start, end: stop.t, cells: [clockText(stop.start), [make("b", {}, name), ` ${volumesText(stop.volumes)}${late}`]] };
}

// Its loadings, deliveries and returns, in order.
function stopRows(truck) {
  const atDepot = (start, end, verb, depot) => ({ start, end, cells: [clockText(start), [`${verb} `, make("b", {}, siteLabel(depot, day.depots))]] });
  return [
    ...truck.returns.map(([time, depot]) => atDepot(time, time, "Reach", depot)),
    ...truck.loads.map(([start, end, depot]) => atDepot(start, end, "Load at", depot)),
    ...truck.stops.map((stop) => visitRow(stop, siteLabel(stop.station, day.stations))),
  ].sort((a, b) => a.start - b.start);
}

// The sheet of the shift that is under way, or else of the next, or else of the last.
function sheetLinks({ sheets }, time) {
  const sheet = sheets.find(([end]) => time <= end) ?? sheets.at(-1);
  return sheet ? [" ", make("a", { href: `drivers.html#sheet-${sheet[1]}` }, "Driver's sheet")] : [];
}

function truckPanel(truck, time) {
  const [spell, cargo] = [spellAt(truck, time), latest(truck.cargo, time)?.[1] ?? []];
  const detour = truck.detours.find((each) => holds(each, time));
  const rows = stopRows(truck);
  const [done, next] = [rows.filter(({ end }) => end < time).reverse(), rows.filter(({ end }) => end >= time)];
  const some = (all, most) => [visitTable(all.slice(0, most)), ...(all.length > most ? [line(`and ${all.length - most} more, on its sheets`)] : [])];
  return [
    heading(truck.id),
    line(make("b", {}, spell ? spellText(spell) : doingText(truck, time)), `. Type ${truck.type}, from ${siteLabel(truck.home, day.depots)}.`, ...sheetLinks(truck, time)),
    ...day.releases.filter(([at, id]) => id === truck.id && at <= time).slice(-1).map(([at, , text]) => line(`${clockText(at)} ${text}`)),
    ...(detour ? [line(`On a detour ${detourText(detour)} ${detour.roads.join(" → ")}`)] : []),
    heading(next.length ? "Next stops" : "No more stops"),
    ...some(next, MOST_NEXT),
    heading("Compartments"),
    ...truck.compartments.map((size, i) => {
      const held = cargo[i] ? fuelText(cargo[i]) : "empty";
      return gauge(`${i + 1}: ${held}${holdsText(size)}`, cargo[i]?.[1] ?? 0, size);
    }),
    ...(done.length ? [heading("Earlier stops, the latest first"), ...some(done, MOST_DONE)] : []),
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
    line(`Window ${clockText(opens)} to ${clockText(closes ?? day.end)}. Belongs to ${siteLabel(station.depot, day.depots)}.`),
    ...(volumesText(wanted) ? [line(`Wants ${volumesText(wanted)}.`)] : []),
    ...(station.tanks.length ? [heading("Tanks")] : []),
    ...station.tanks.map((tank) => {
      const level = levelAt(tank, time);
      return gauge(`${tank.generator ? "Generator: " : ""}${fuelText([tank.product, level])}${holdsText(tank.capacity)}`, level, tank.capacity);
    }),
    heading(visits.length ? "Deliveries" : "No deliveries"),
    visitTable(visits.map(([stop, truck]) => ({ ...visitRow(stop, truck), ahead: stop.start > time }))),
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

// Each road event gets the detours that went round it, in order of time.
const allDetours = day.trucks.flatMap((truck) => truck.detours.map((detour) => ({ truck, detour }))).sort((a, b) => a.detour.start - b.detour.start);
const eventsById = new Map(day.events.map((event) => [event.id, event]));
for (const each of allDetours) {
  for (const id of each.detour.around) if (eventsById.has(id)) (eventsById.get(id).detours ??= []).push(each);
}

function eventPanel(event) {
  const detourPart = ({ truck, detour }) => {
    const link = make("button", { class: "link" }, `${truck.id} at ${clockText(detour.start)}`);
    link.addEventListener("click", () => {
      seek(detour.middle);
      chooseAndShow(truck);
      byId("details").focus({ preventScroll: true });
    });
    return [line(link, ` ${detourText(detour)}`), roadList(detour)];
  };
  return [heading(event.id), line(event.text), heading(`Detours: ${event.detours.length}`), ...event.detours.flatMap(detourPart)];
}

const panels = new Map([[null, (_, time) => fleetPanel(time)]]);
for (const [label, things, panel] of [
  ["Trucks", day.trucks, truckPanel],
  ["Stations", day.stations, stationPanel],
  ["Depots", day.depots, depotPanel],
  ["Detours round", day.events.filter(({ detours }) => detours), eventPanel],
]) {
  if (things.length) byId("inspect").append(make("optgroup", { label }, ...things.map(({ id, label }) => make("option", {}, label ?? id))));
  for (const thing of things) panels.set(thing, panel);
}
const listed = [...panels.keys()];

function chooseAndShow(thing) {
  if (thing?.ways) return chooseEvent(thing);
  choose(thing);
  if (thing) bringIntoView(thing.passages ? truckAt(thing, player.time).at : thing.at);
}

// At a time when the first truck is on its way round. With no detour, when the event begins.
function chooseEvent(event) {
  choose(event.detours ? event : null);
  const times = (event.detours ?? []).map(({ detour }) => detour.middle);
  seek(times.find((time) => holds(event, time)) ?? times[0] ?? event.start);
  if (event.ways?.length || event.outline?.length) showEvent(event);
}

for (const closure of closures) if (closure.detours) marks.get(closure).addEventListener("click", () => choose(closure));

// On a narrow screen the panel is below the map, and out of sight unless the two fill the screen.
const isNarrow = matchMedia("(max-width: 800px)");
const showStage = () => byId("replay").scrollIntoView();
byId("markers").addEventListener("click", () => isNarrow.matches && showStage());

byId("inspect").addEventListener("change", ({ target }) => chooseAndShow(listed[target.selectedIndex]));

// In play, the text changes a few times a second: more could not be read. An event's does not change.
let panelShown = {};
player.painters.push((time) => {
  const [{ chosen, playing }, now] = [player, performance.now()];
  const isNew = chosen !== panelShown.chosen;
  if (!isNew && (chosen?.ways || (playing && now - panelShown.at < 200))) return;
  if (isNew) [byId("inspect").selectedIndex, byId("details").scrollTop] = [listed.indexOf(chosen), 0];
  panelShown = { chosen, at: now };
  byId("details").replaceChildren(...panels.get(chosen)(chosen, time));
});
