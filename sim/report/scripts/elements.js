"use strict";
// Making elements and words. Names only ever become text nodes, so they show as typed.

const byId = (id) => document.getElementById(id);

function make(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

function clockText(minutes) {
  const whole = Math.max(0, Math.round(minutes));
  const days = whole > 1440 ? Math.floor(whole / 1440) : 0;
  const parts = [Math.floor(whole / 60) - 24 * days, whole % 60];
  return (days ? `day ${days + 1} ` : "") + parts.map((part) => String(part).padStart(2, "0")).join(":");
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

const spellText = ([, , kind, place]) => doings[kind] + (place && ` at ${place}`);

const eventText = (event) => `${event.id} (${event.kind.replace("_", " ")}) ${event.text}`;
