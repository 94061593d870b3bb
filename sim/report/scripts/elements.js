"use strict";
// Making elements and words. Names only ever become text nodes, so they show as typed.

const byId = (id) => document.getElementById(id);

function make(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

// Times are the minutes that have passed. The clocks differ from them once summer time begins or ends.
const localTime = (time) => day.clockChanges.reduce((local, [at, minutes]) => local + (at <= time ? minutes : 0), time);
const elapsedTime = (local) => day.clockChanges.reduce((time, [at, minutes]) => (time < at ? time : Math.max(at, time - minutes)), local);

function clockText(minutes) {
  const whole = Math.max(0, localTime(Math.round(minutes)));
  const again = elapsedTime(whole) < minutes - 1 ? " (again)" : "";
  const days = whole > 1440 ? Math.floor(whole / 1440) : 0;
  const parts = [Math.floor(whole / 60) - 24 * days, whole % 60];
  return (days || day.end - day.start > 1440 ? `day ${days + 1} ` : "") + parts.map((part) => String(part).padStart(2, "0")).join(":") + again;
}

const wholeNumbers = new Intl.NumberFormat("en", { maximumFractionDigits: 0 });
const numberText = (value) => wholeNumbers.format(value);
const clamp = (value, low, high) => Math.min(high, Math.max(low, value));

const doings = {
  load: "Loading",
  queue: "Queuing for a bay",
  drive: "Driving",
  "led-back": "Led back",
  wait: "Waiting",
  unload: "Unloading",
  break: "On a break",
  broken: "Broken down",
  stranded: "Stranded",
};

// The id of a station or depot, with its name if it has one. Any other place stays as it is.
const siteLabel = (id, sites = [...day.stations, ...day.depots]) => sites.find((site) => site.id === id)?.label ?? id;

const spellText = ([, , kind, place]) => doings[kind] + (place && ` at ${siteLabel(place, ["load", "queue"].includes(kind) ? day.depots : day.stations)}`);

const eventText = (event) => `${event.id} (${event.kind.replace("_", " ")}) ${event.text}`;
