"use strict";
// The clock, the news, the trucks and the stations, as the latest state has them.

// Changes only what differs, so that a running clock takes away no focus, scroll or click.
function patch(parent, children) {
  children.forEach((child, index) => {
    const old = parent.childNodes[index];
    if (!old) return parent.append(child);
    if (old.isEqualNode(child)) return;
    if (old.nodeName !== child.nodeName || !child.attributes) return old.replaceWith(child);
    for (const name of old.getAttributeNames()) if (!child.hasAttribute(name) && name !== "aria-busy") old.removeAttribute(name);
    for (const { name, value } of child.attributes) old.setAttribute(name, value);
    patch(old, [...child.childNodes]);
  });
  while (parent.childNodes.length > children.length) parent.lastChild.remove();
}

// If rows have changed places, the focus follows its button.
function fill(id, children) {
  const name = byId(id).contains(document.activeElement) && document.activeElement.ariaLabel;
  patch(byId(id), children);
  if (name && document.activeElement.ariaLabel !== name) {
    [...byId(id).querySelectorAll("button")].find(({ ariaLabel }) => ariaLabel === name)?.focus({ preventScroll: true });
  }
}

function setText(id, text) {
  if (byId(id).textContent !== text) byId(id).textContent = text;
}

const dataOf = (data) => Object.fromEntries(Object.entries(data).map(([name, value]) => [`data-${name}`, value]));
const smallButton = (text, label, data) => make("button", { class: "small", "aria-label": label, "data-in-play": "", ...dataOf(data) }, text);
const showButton = (text, list, index) => make("button", { class: "link", "aria-label": `${text}: show on the map`, ...dataOf({ do: "show", list, index }) }, text);
const note = (text) => make("p", { class: "note" }, text);
const stationName = (id) => stationsById.get(id).label;
const timedItem = (time, text, more, attributes = {}) => make("li", attributes, make("time", {}, time), make("div", {}, make("b", {}, text), ...more));
const orElse = (items, text) => (items.length ? items : [make("li", { class: "note" }, text)]);

function tripPart(truck, trip, number) {
  const [lock, name] = [trip.locked ? "Unlock" : "Lock", `trip ${number + 1} of ${truck}`];
  const stops = trip.stops.map(({ station, fuel, when, isAtRisk }, stop) => {
    const text = make("span", {}, make("b", {}, stationName(station)), " ", make("span", { class: isAtRisk ? "bad" : "" }, when), make("br"), fuel);
    const move = smallButton("Move…", `Move ${stationName(station)} from ${name}`, { do: "move", truck, trip: trip.key, stop });
    return make("li", {}, make("div", { class: "stop" }, text, ...(trip.locked ? [] : [move])));
  });
  const heading = make("span", { class: "note" }, `Trip ${number + 1}${trip.locked ? ", locked" : ""}. ${trip.text}`);
  const locking = smallButton(lock, `${lock} ${name}`, { do: "lock", trip: trip.key, locked: !trip.locked });
  return make("div", { class: "trip" }, make("div", { class: "heading-row" }, heading, locking), make("ol", {}, ...stops));
}

function truckParts(index) {
  const [{ id, holds }, { doing, spell, aboard, trips }] = [day.trucks[index], state.trucks[index]];
  const planned = trips.filter(({ stops }) => stops.length);
  return [
    make("div", { class: "heading-row" }, make("h3", {}, showButton(id, "trucks", index)), smallButton("Send…", `Send ${id}`, { do: "send", truck: id })),
    make("div", { class: spell === "broken" ? "bad" : "" }, doing),
    make("div", { class: "note" }, `${aboard ? `Has ${aboard}` : "Empty"}. Holds ${holds}.${planned.length ? "" : " No trip is planned."}`),
    ...planned.map((trip, number) => tripPart(id, trip, number)),
  ];
}

function tankLine({ holds, share, left, isDry }) {
  const gauge = share === null ? [] : [make("meter", { value: share, low: 0.25, optimum: 1, "aria-hidden": true })];
  return make("p", {}, ...gauge, `${holds}, `, make("b", { class: isDry ? "bad" : "" }, left));
}

function stationPart(index) {
  const [{ id, label, critical, replenished }, { order, next, last, isAtRisk }] = [day.stations[index], state.stations[index]];
  const standing = standingAt(day.stations[index], state.now).state;
  // An earlier delivery says nothing of how a tank stands now.
  const mark = make("i", { class: "mark station", "data-state": replenished && standing.startsWith("served") ? "no-order" : standing });
  const coming = next ? `Next: ${next}` : isAtRisk ? "No truck is coming" : "No truck is needed yet";
  return make(
    "div",
    { class: "site" },
    make("p", {}, mark, showButton(label, "stations", index), make("span", { class: "note" }, critical ? " critical site" : "")),
    make("div", {}, ...(order ? [make("p", {}, `Wants ${order}`)] : []), ...tanksOf(index).map(tankLine)),
    make("div", {}, make("p", { class: isAtRisk ? "bad" : "" }, next || isAtRisk || !last ? coming : ""), note(last && `Got ${last}`)),
    smallButton("Send a truck…", `Send a truck to ${label}`, { do: "send", station: id }),
  );
}

function byUrgency(one, other) {
  const [a, b] = [state.stations[one], state.stations[other]];
  return b.isAtRisk - a.isAtRisk || (a.needed ?? 1e9) - (b.needed ?? 1e9);
}

const depotText = (index) => `${day.depots[index].label} (${state.stock[index]})`;

function showChosen() {
  const [truck, station, depot] = [day.trucks, day.stations, day.depots].map((things) => things.indexOf(player.chosen));
  byId("chosen").hidden = !player.chosen;
  if (truck >= 0) fill("chosen", truckParts(truck));
  if (station >= 0) fill("chosen", [stationPart(station)]);
  if (depot >= 0) fill("chosen", [make("p", {}, `Stock at the depot ${depotText(depot)}`)]);
}

function paceText({ running, speed, paused_for_news }) {
  if (state.phase !== "play") return "Over";
  if (!running) return paused_for_news ? "Paused for news" : "Paused";
  if (state.suggestion) return "Waiting for an answer";
  return speed < 1 ? "Running" : `Running, ${speed} min a second`;
}

function hintText() {
  const goOn = state.truth ? "press Run or Next event" : "tell the controller to go on";
  if (state.suggestion) return "Accept or refuse the optimiser's plan. The clock waits for your answer.";
  if (state.clock.running) return "The clock is running. The team can change the plan at any time.";
  if (state.clock.paused_for_news) return `There is news. Press Suggest a plan, or send a truck or move a stop yourself. Then ${goOn}.`;
  if (state.now > day.start) return `The clock is paused. Change the plan if you wish, and then ${goOn}.`;
  return state.truth
    ? "The trucks have a plan. Press Run or Next event to begin. Give others the team's page, or make the team's decisions here yourself."
    : `You are the dispatchers until ${clockText(day.end)}. Get fuel to the stations in time, critical sites first, at a low cost. The trucks have a plan, and the controller starts the clock.`;
}

watchers.push(() => {
  setText("clock", state.time);
  setText("pace", paceText(state.clock));
  setText("hint", hintText());
  setText("stock", `Stock at the depots: ${day.depots.map((_, index) => depotText(index)).join("; ")}.`);
  document.body.classList.toggle("over", state.phase !== "play");
  byId("hint").hidden = state.phase !== "play";
  byId("over").hidden = state.phase === "play";
  byId("waiting").hidden = state.phase === "debrief";
  byId("debrief").hidden = state.phase !== "debrief";
  const newest = state.news.at(-1)?.[0];
  const news = state.news.map(([time, text, detail]) => timedItem(time, text, [note(detail)], { class: time === newest ? "latest" : "" }));
  fill("news", orElse(news.reverse(), "No news yet."));
  fill("forecast", state.forecast.map(([label, text]) => make("tr", {}, make("td", {}, label), make("td", { class: label === "Cost" ? "n" : "n bad" }, text))));
  const busyFirst = [...day.trucks.keys()].sort((one, other) => !state.trucks[one].trips.length - !state.trucks[other].trips.length);
  fill("fleet", busyFirst.map((index) => make("div", { class: "card" }, ...truckParts(index))));
  fill("stations", [...day.stations.keys()].sort(byUrgency).map((index) => make("li", {}, stationPart(index))));
  const choices = state.choices.map(([time, text, effect]) => timedItem(time, text, [note(effect && `Forecast. ${effect}.`)]));
  fill("choices", orElse(choices.reverse(), "None yet."));
  showChosen();
});

let chosenShown;
player.painters.push(() => {
  if (state && player.chosen !== chosenShown) showChosen();
  chosenShown = player.chosen;
});
