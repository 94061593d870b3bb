"use strict";
// What only the controller can do: work the clock, change the script, and add events.

commands.play = () => actAtOnce({ do: "clock", running: !state.clock.running || Boolean(state.suggestion) });
commands.next = () => (state.truth.next ? actAtOnce({ do: "next" }) : askToEnd("next"));
commands.end = () => askToEnd("end");
byId("speed").addEventListener("change", ({ target }) => actAtOnce({ do: "clock", speed: Number(target.value) }));
byId("pauses").addEventListener("change", ({ target }) => actAtOnce({ do: "clock", pauses_on_news: target.checked }));

function askToEnd(how) {
  const text = how === "end"
    ? "The rest is played with the plan as it stands and the events that are left. Then the debrief opens."
    : "The script has no more events. The clock runs to the end, unless there is news on the way.";
  ask({ title: "Go to the end?", fields: [make("p", {}, text)], confirm: "Go to the end", submit: () => act({ do: how }) });
}

function scriptItem({ id, due, time, text, detail, status, isWaiting }) {
  const button = (label, kind) => smallButton(label, `${label.replace("…", "")}: ${text}`, { do: kind, event: id, due });
  const buttons = [button("Release now", "release"), button("Delay…", "delay"), button("Drop", "drop")];
  const foot = isWaiting ? make("p", { class: "row" }, ...buttons) : make("p", { class: status.includes("not know") ? "bad" : "" }, status);
  return timedItem(time, text, [note(detail), foot]);
}

watchers.push(() => {
  const { script, next, fault } = state.truth;
  setText("play", state.clock.running && !state.suggestion ? "Pause" : "Run");
  setText("next", next ? `Next event, ${next}` : "Go to the end…");
  if (document.activeElement !== byId("speed")) byId("speed").value = state.clock.speed;
  byId("pauses").checked = state.clock.pauses_on_news;
  const waitingFirst = script.toSorted((one, other) => other.isWaiting - one.isWaiting);
  fill("script", orElse(waitingFirst.map(scriptItem), "The drill has no events. Add your own."));
  if (fault) notify(`That failed: ${fault}. Mend the cause, and run the same command again.`, true);
});

for (const [kind, done] of [["release", "The event is released."], ["drop", "The event is dropped."]]) {
  commands[kind] = async ({ event, due }) => {
    await actAtOnce({ do: kind, event, due: Number(due) }, done);
    byId("script").focus({ preventScroll: true });
  };
}

commands.delay = ({ event, due }) => {
  const { text, time } = state.truth.script.find(({ id }) => id === event);
  ask({
    title: "Delay an event",
    fields: [note(`${text}. It is due at ${time}. Its end and its report move with it.`), textField("New time", "to", { value: clockText(Number(due) + 30), required: "" })],
    confirm: "Delay",
    submit: () => act({ do: "delay", event, due: Number(due), to: typed("to") }),
    done: () => "The event is moved.",
  });
};

let picked; // the road that was last chosen on the map

const blank = (products) => Object.fromEntries(products.map((product) => [product, ""]));
const withTanks = () => day.stations.filter((_, index) => tanksOf(index).length);
const stationField = (stations = day.stations, more = []) => selectField("Station", "station", [...more, ...siteChoices(stations)]);
const chosenId = (name) => form.elements[name].value;
const typedNumber = (name) => (typed(name) ? Number(typed(name)) : undefined);

function siteField(more = []) {
  const choices = (kind) => day[`${kind}s`].map(({ id, label }) => [JSON.stringify([kind, id]), `${label} (${kind})`]);
  return selectField("Where", "site", [...more, ...choices("depot"), ...choices("station")]);
}

function placeFields() {
  const sites = [...day.depots, ...day.stations].map(({ node, label }) => [node, label]);
  if (day.hasStraightLines && !picked) return [pairOf(selectField("Between", "from", sites), selectField("and", "to", sites))];
  const pick = make("button", { type: "button", "data-do": "pickAgain" }, picked ? "Choose another on the map" : "Choose a spot on the map");
  const road = picked ? make("p", {}, make("b", {}, picked.words)) : textField("Name of the road, for all of it", "road", { required: "" });
  return [road, make("p", {}, pick)];
}

const typedPlace = () => picked?.place ?? (day.hasStraightLines ? { between: ["from", "to"].map(chosenId) } : { road: typed("road") });

// For each kind of event: its name for people, its fields, and its value as a scenario writes it.
const eventKinds = {
  block: ["A road closes", placeFields, typedPlace],
  slow: [
    "A road gets slow",
    () => [...placeFields(), numberField("Driving takes how many times as long", "factor", { value: 2, min: 1, required: "" })],
    () => ({ ...typedPlace(), factor: typedNumber("factor") }),
  ],
  flood: [
    "A road is flooded",
    () => [...placeFields(), numberField("Depth of the water, in metres", "depth", { value: 0.5, required: "" })],
    () => ({ ...typedPlace(), depth_m: typedNumber("depth") }),
  ],
  breakdown: ["A truck breaks down", () => [selectField("Truck", "truck", siteChoices(day.trucks))], () => ({ truck: chosenId("truck") })],
  order: [
    "A station orders fuel",
    () => [stationField(), note("A volume replaces what is open of that product. 0 cancels it."), volumeFields(blank(state.truth.products)), textField("Wanted by", "by", { placeholder: "any time" })],
    () => ({ station: chosenId("station"), demand: typedVolumes(), window: typed("by") ? [typed("at") || null, typed("by")] : undefined }),
  ],
  outage: ["A depot or station stops work", () => [siteField()], () => Object.fromEntries([JSON.parse(typed("site"))])],
  power_cut: [
    "The power is cut",
    () => [siteField([["null", "Everywhere"]])],
    (site = JSON.parse(typed("site"))) => (site ? { [`${site[0]}s`]: [site[1]] } : { all: true }),
  ],
  surge: [
    "Sales rise or fall",
    () => [stationField(withTanks(), [["", "Every station"]]), numberField("Times the usual sales", "factor", { value: 2, required: "" })],
    () => ({ factor: typedNumber("factor"), stations: chosenId("station") ? [chosenId("station")] : undefined }),
  ],
  restock: [
    "A depot gets new stock",
    () => [selectField("Depot", "depot", siteChoices(day.depots)), volumeFields(blank(state.truth.products))],
    () => ({ depot: chosenId("depot"), volumes: typedVolumes() }),
  ],
  gauge: [
    "A tank is read",
    () => [stationField(withTanks()), note("What its tanks are found to hold:"), volumeFields(blank(state.truth.products))],
    () => ({ station: chosenId("station"), levels: typedVolumes() }),
  ],
  waiver: [
    "Drivers may work longer",
    () => [pairOf(numberField("Most driving, in minutes", "driving"), numberField("Longest shift, in minutes", "shift"))],
    () => ({ max_driving_minutes: typedNumber("driving"), max_shift_minutes: typedNumber("shift") }),
  ],
};

function timeFields(kind) {
  const start = textField("Starts at", "at", { placeholder: "now" });
  if (kind === "gauge") return [start];
  const told = textField("The team is told at", "reported", { placeholder: "when it starts" });
  if (kind === "restock" || kind === "order") return [pairOf(start, told)];
  const tick = (name, text) => make("label", {}, make("input", { type: "checkbox", name }), ` ${text}`);
  const end = textField("Ends at", "until", { placeholder: "never" });
  return [pairOf(start, end), told, tick("end_known", "The team is also told when it will end"), tick("secret", "Tell nobody, though a driver may find it")];
}

function typedEvent() {
  const kind = typed("kind");
  const event = Object.fromEntries(["at", "until", "reported", "note"].filter(typed).map((name) => [name, typed(name)]));
  if (form.elements.end_known?.checked) event.end_known = true;
  if (form.elements.secret?.checked) event.reported = day.end;
  return { ...event, [kind]: eventKinds[kind][2]() };
}

function askForEvent(kind) {
  const [kinds, details] = [selectField("What happens", "kind", Object.entries(eventKinds).map(([key, [name]]) => [key, name])), make("div")];
  kinds.lastChild.value = kind;
  ask({
    title: "Add an event",
    fields: [kinds, details, textField("Message to the team", "note", { maxlength: 500 }), note(`Write times like ${clockText(state.now + 60)}.`)],
    confirm: "Add",
    onChange: (name) => {
      if (!name || name === "kind") details.replaceChildren(...eventKinds[typed("kind")][1](), ...timeFields(typed("kind")));
    },
    submit: () => act({ do: "add", event: typedEvent() }),
    done: ({ warnings }) => ["The event is added.", ...warnings].join(" "),
  });
}

let pickingFor, pressedAt;

function pickFor(kind) {
  pickingFor = kind;
  byId("picking").hidden = !kind;
  map.classList.toggle("picking", Boolean(kind));
  if (!kind) return;
  dialog.close();
  byId("picking").scrollIntoView();
  map.focus({ preventScroll: true });
}

// So many pixels from the middle of the map.
async function pickAt([right, down]) {
  const kind = pickingFor;
  const answer = await act({ do: "pick", x: view.x + right / view.scale, y: view.y + down / view.scale, reach: 45 / view.scale });
  if (answer.error) return notify(answer.error, true);
  picked = answer;
  pickFor();
  askForEvent(kind);
}

commands.add = () => ((picked = undefined), askForEvent("block"));
commands.closeRoad = () => pickFor("block");
commands.pickAgain = () => pickFor(typed("kind"));
commands.stopPicking = () => (pickFor(), byId("close-road").focus());
byId("close-road").hidden = !roadLines.flat().length;

// The end of a drag is no choice.
map.addEventListener("pointerdown", (event) => (pressedAt = fromMiddle(event)));
map.addEventListener("click", (event) => {
  const at = fromMiddle(event);
  if (pickingFor && !event.target.closest("button") && Math.hypot(at[0] - pressedAt[0], at[1] - pressedAt[1]) < 6) pickAt(at);
});
map.addEventListener("keydown", (event) => {
  if (!pickingFor || event.target !== map) return;
  if (event.key === "Enter") pickAt([0, 0]);
  if (event.key === "Escape") commands.stopPicking();
});
