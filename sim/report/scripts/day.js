"use strict";
// The day's data, and where things stand at a time. In the data a null time is never, or since always.

const day = JSON.parse(byId("day").textContent);

// Whole from 100 on, as in the tables.
const smallNumbers = [1, 2].map((maximumFractionDigits) => new Intl.NumberFormat("en", { maximumFractionDigits }));
const volumeText = (volume) => (volume >= 100 ? wholeNumbers : smallNumbers[volume >= 10 ? 0 : 1]).format(volume) + (day.unit && ` ${day.unit}`);
// "800 of 95" would read as a fraction.
const fuelText = ([product, volume]) => `${volumeText(volume)} of ${/^\d+$/.test(product) ? "grade " : ""}${product}`;
const volumesText = (volumes) => Object.entries(volumes).map(fuelText).join(", ");

// Lines as flat arrays of x and y.
function unpack({ sizes, steps }) {
  const points = Int32Array.from(steps);
  for (let i = 2; i < points.length; i++) points[i] += points[i - 2];
  let taken = 0;
  return sizes.map((size) => points.subarray(taken, (taken += 2 * size)));
}

const ways = unpack(day.ways);

// How many of the entries, which are in order of their first item, have begun.
function begun(entries, time) {
  let [low, high] = [0, entries.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if ((entries[middle][0] ?? -Infinity) <= time) low = middle + 1;
    else high = middle;
  }
  return low;
}

const latest = (entries, time) => entries[begun(entries, time) - 1];
const holds = ({ start, end }, time) => start <= time && time < (end ?? Infinity);

// The point at this share of a line's length, the heading there, and how much of the array lies behind.
function along(line, share) {
  const length = (i) => Math.hypot(line[i] - line[i - 2], line[i + 1] - line[i - 1]);
  let left = 0;
  for (let i = 2; i < line.length; i += 2) left += share * length(i);
  let i = 2;
  for (; i < line.length - 2 && left > length(i); i += 2) left -= length(i);
  const [dx, dy, part] = [line[i] - line[i - 2], line[i + 1] - line[i - 1], left / (length(i) || 1)];
  return { at: [line[i - 2] + part * dx, line[i - 1] + part * dy], heading: Math.atan2(dy, dx), behind: i };
}

function truckAt(truck, time) {
  const passage = latest(truck.passages, time);
  if (!passage) return { at: truck.at, heading: 0 };
  const [entered, left, way] = passage;
  const drivenBy = (until) =>
    truck.breaksAlong.reduce((minutes, [start, end]) => minutes - clamp(end, entered, until) + clamp(start, entered, until), until - entered);
  return along(ways[way], time >= left ? 1 : drivenBy(time) / drivenBy(left));
}

// Undefined while it is idle at a depot.
function spellAt(truck, time) {
  const spell = latest(truck.spells, time);
  return spell && time < (spell[1] ?? Infinity) ? spell : undefined;
}

function doingText(truck, time) {
  const spell = spellAt(truck, time);
  if (spell) return doings[spell[2]];
  const isOff = truck.off.some(([start, end]) => holds({ start: start ?? -Infinity, end: end >= day.end ? null : end }, time));
  return isOff ? "Off shift" : "Idle at a depot";
}

const isAway = (truck, time) => ![undefined, "load", "queue"].includes(spellAt(truck, time)?.[2]);

function standingAt(station, time) {
  const [, state, wanted, opens, closes] = latest(station.standings, time);
  return { state, wanted, opens, closes };
}

function levelAt({ levels }, time) {
  const count = Math.max(1, begun(levels, time));
  const [[before, level], next] = [levels[count - 1], levels[count]];
  return next ? level + ((next[1] - level) * (time - before)) / (next[0] - before || 1) : level;
}

const within = (spans, time) => spans.some(([start, end]) => (start ?? -Infinity) < time && time < (end ?? Infinity));

// "mains", or in a power cut "none" or "own".
function powerAt({ cuts, stopsInCuts }, time) {
  if (!cuts.some(([start, end]) => holds({ start, end }, time))) return "mains";
  return stopsInCuts ? "none" : "own";
}

// The marks of a time axis: hours, or midnights if there are several days.
const isLong = day.end - day.start > 2 * 1440;
const tickUnit = isLong ? 1440 : 60;
const tickStep = tickUnit * Math.ceil((day.end - day.start) / tickUnit / (!isLong && day.end > 1440 ? 8 : 12));
const ticks = [];
for (let local = tickUnit * Math.ceil(localTime(day.start) / tickUnit); local < localTime(day.end) + !isLong; local += tickStep) {
  if (elapsedTime(local) !== ticks.at(-1)) ticks.push(elapsedTime(local));
}
const tickText = (time) => (isLong ? `day ${Math.floor(localTime(time) / 1440) + 1}` : clockText(time));

// Every second or third tick, or fewer, if their words would not fit an axis of this many pixels.
function ticksWithin(pixels) {
  const needed = 8 * Math.max(0, ...ticks.map((time) => tickText(time).length)) + 8;
  const every = Math.ceil(needed / ((pixels * tickStep) / (day.end - day.start)));
  return ticks.filter((_, index) => index % every === 0);
}

const inPlay = (time) => time !== null && day.start <= time && time <= day.end;
const shareOfDay = (time) => `${(100 * (clamp(time, day.start, day.end) - day.start)) / (day.end - day.start)}%`;

// Events as they begin and end, re-plans and released locks, in order.
const moments = [
  ...day.events.map((event) => ({ time: event.start, kind: "event", text: eventText(event) })),
  ...day.events.map((event) => ({ time: event.end, kind: "event", text: `${event.id} ends` })),
  ...day.replans.map(([time, text]) => ({ time, kind: "replan", text })),
  ...(day.releases ?? []).map(([time, , text]) => ({ time, kind: "release", text })),
]
  .filter(({ time }) => inPlay(time))
  .sort((a, b) => a.time - b.time);
