"use strict";
// The report's map plays a whole day. Here it gets a day of one instant, which each new state replaces.

const player = { time: day.start, chosen: null, playing: false, painters: [] };
const commands = {}; // by the `data-do` of their buttons, which they get the data of

function paint() {
  for (const painter of player.painters) painter(player.time);
}

function choose(thing) {
  player.chosen = thing;
  paint();
}

// The space bar on the map.
const setPlaying = () => commands.play?.();

Object.assign(day, { ferries: [], barred: {} });
for (const site of [...day.depots, ...day.stations]) Object.assign(site, { cuts: [], tanks: [], standings: [[null, "no-order"]] });
for (const truck of day.trucks) Object.assign(truck, { spells: [], passages: [], breaksAlong: [], departures: [], detours: [] });
