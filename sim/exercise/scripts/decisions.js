"use strict";
// What the team can do: answer the optimiser's plan, send a truck, move a stop, and lock a trip.

const truckState = (id) => state.trucks[day.trucks.findIndex((truck) => truck.id === id)];

function lastChoiceText() {
  const [, text, effect] = state.choices.at(-1);
  return `Saved. ${text}.${effect && ` Forecast. ${effect}.`}`;
}

function suggestionParts({ changes, figures, key }) {
  const answer = (text, kind, attributes = {}) => make("button", { ...attributes, ...dataOf({ do: "answer", kind, key }) }, text);
  if (!changes.length) {
    return [make("h2", {}, "The optimiser finds nothing better than the present plan"), make("p", {}, answer("Keep the plan", "accept", { class: "primary" }))];
  }
  const cells = (tag, texts) => make("tr", {}, ...texts.map((text, column) => make(tag, { class: column ? "n" : "" }, text)));
  const trips = (heading, texts) => make("div", {}, note(heading), ...(texts.length ? texts : ["No trip"]).map((text) => make("p", {}, text)));
  const rows = changes.map(([truck, before, after]) => make("li", {}, make("b", {}, truck), trips("Now", before), trips("Suggested", after)));
  return [
    make("h2", {}, `The optimiser would change the plan of ${changes.length} truck${changes.length > 1 ? "s" : ""}`),
    make("table", {}, make("thead", {}, cells("th", ["Forecast", "Now", "Suggested", "Change"])), make("tbody", {}, ...figures.map((row) => cells("td", row)))),
    make("p", { class: "row" }, answer("Accept", "accept", { class: "primary" }), answer("Refuse", "refuse")),
    make("ul", { class: "plain changes", tabindex: 0, "aria-label": "The changes" }, ...rows),
  ];
}

watchers.push(() => {
  byId("suggestion").hidden = !state.suggestion;
  fill("suggestion", state.suggestion ? suggestionParts(state.suggestion) : []);
});

commands.suggest = async () => {
  notify("The optimiser is looking for a plan…");
  if (await actAtOnce({ do: "suggest" })) byId("suggestion").focus();
};

commands.answer = async ({ kind, key }) => {
  if (await actAtOnce({ do: kind, key })) notify(lastChoiceText());
  byId("suggest").focus({ preventScroll: true });
};

commands.lock = async ({ trip, locked }) => {
  if (await actAtOnce({ do: "lock", trip, locked: locked === "true", revision: state.revision })) notify(lastChoiceText());
};

// The places in a truck's plan that a stop can take. `moved` is the stop that leaves its own, if any.
function slotChoices(truck, moved) {
  const { trips } = truckState(truck);
  const slots = [];
  let [toLoad, number] = [0, 0];
  for (const trip of trips) {
    const name = trip.stops.length ? `Trip ${++number}` : "With the fuel aboard";
    if (trip.depot) slots.push([{ position: toLoad++ }, `A new trip, before trip ${number}`]);
    if (trip.locked) continue;
    const stops = trip.stops.filter((_, index) => trip.key !== moved?.trip || index !== moved.stop);
    stops.forEach(({ station }, position) => slots.push([{ trip: trip.key, position }, `${name}, before ${stationName(station)}`]));
    slots.push([{ trip: trip.key, position: stops.length }, stops.length ? `${name}, as its last stop` : name]);
  }
  const isOwnPlace = ({ trip, position }) => moved && trip === moved.trip && position === moved.stop;
  const last = [{ position: toLoad }, number ? "A new trip, after its others" : "A new trip"];
  return [last, ...slots].filter(([slot]) => !isOwnPlace(slot)).map(([slot, text]) => [JSON.stringify(slot), text]);
}

// The fields that say which truck gets a stop, and when. It sends the revision of the plan that they show.
function slotForm(moved, more = []) {
  const trucks = day.trucks.map(({ id }, index) => [id, `${id}: ${state.trucks[index].doing}`]);
  const where = selectField("When", "slot", []);
  const newTrip = pairOf(selectField("Load at", "depot", []), textField("Leave at", "depart", { placeholder: "as soon as it can" }));
  let revision;

  function offerSlots() {
    const chosen = typed("slot");
    form.elements.slot.replaceChildren(...options(typed("truck") ? slotChoices(typed("truck"), moved) : []));
    if ([...form.elements.slot.options].some(({ value }) => value === chosen)) form.elements.slot.value = chosen;
    revision = state.revision;
  }

  function onChange(name) {
    const truck = day.trucks.find(({ id }) => id === typed("truck"));
    if (!name || name === "truck") {
      form.elements.slot.replaceChildren();
      offerSlots();
      form.elements.depot.replaceChildren(...options(siteChoices(truck?.depots.map((id) => day.depots.find((depot) => depot.id === id)) ?? [])));
    }
    where.hidden = !truck;
    newTrip.hidden = !truck || "trip" in JSON.parse(typed("slot"));
  }

  async function submit(action) {
    const [truck, depot, depart] = ["truck", "depot", "depart"].map((name) => form.elements[name].value);
    const answer = await act({ ...action, revision, to: truck ? { truck, depot, depart, ...JSON.parse(typed("slot")) } : null });
    if (answer.error) offerSlots(), onChange("slot");
    return answer;
  }

  return { fields: [selectField("Truck", "truck", [...trucks, ...more]), where, newTrip], onChange, submit };
}

commands.send = ({ truck, station }) => {
  if (!day.stations.length) return notify("No station has ordered yet.", true);
  const [slot, volumes] = [slotForm(), make("div")];
  const urgent = [...day.stations.keys()].sort(byUrgency).map((index) => day.stations[index]);
  const fields = [selectField("Station", "station", siteChoices(urgent)), volumes, ...slot.fields];
  const isFree = ({ trips, spell }) => !trips.length && spell !== "broken";
  fields[0].lastChild.value = station ?? urgent[0].id;
  slot.fields[0].lastChild.value = truck ?? day.trucks[Math.max(0, state.trucks.findIndex(isFree))].id;

  function offerVolumes() {
    const index = day.stations.indexOf(stationsById.get(form.elements.station.value));
    const { wants, order } = state.stations[index];
    const remark = order ? `It wants ${order}. What you send is taken off other trucks' trips.` : "These volumes would fill its tanks now.";
    const mayGetFuel = order || day.stations[index].replenished;
    volumes.replaceChildren(...(mayGetFuel ? [note(remark), volumeFields(wants)] : [note("It has no open order.")]));
  }

  ask({
    title: "Send a truck",
    fields,
    confirm: "Send",
    onChange: (name) => {
      if (!name || name === "station") offerVolumes();
      slot.onChange(name);
    },
    submit: () => slot.submit({ do: "send", station: form.elements.station.value, volumes: typedVolumes() }),
    done: lastChoiceText,
  });
};

commands.move = ({ truck, trip, stop }) => {
  const moved = { trip, stop: Number(stop) };
  const { station, fuel } = truckState(truck).trips.find(({ key }) => key === trip).stops[stop];
  const slot = slotForm(moved, [["", "None: take it off the plan"]]);
  slot.fields[0].lastChild.value = truck;
  ask({
    title: `Move the stop at ${stationName(station)}`,
    fields: [note(`${truck} is to bring ${fuel}.`), ...slot.fields],
    confirm: "Move",
    onChange: slot.onChange,
    submit: () => slot.submit({ do: "move", ...moved }),
    done: lastChoiceText,
  });
};
