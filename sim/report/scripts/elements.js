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
  return [Math.floor(whole / 60), whole % 60].map((part) => String(part).padStart(2, "0")).join(":");
}

const wholeNumbers = new Intl.NumberFormat("en", { maximumFractionDigits: 0 });
const numberText = (value) => wholeNumbers.format(value);
const clamp = (value, low, high) => Math.min(high, Math.max(low, value));

const volumesText = (volumes) =>
  Object.entries(volumes)
    .map(([product, volume]) => `${numberText(volume)} of ${product}`)
    .join(", ");

function spellText([, , kind, place]) {
  const words = {
    load: "Loading at ",
    queue: "Queuing for a bay at ",
    drive: "Driving",
    "led-back": "Led back the way it came",
    wait: "Waiting at ",
    unload: "Unloading at ",
    broken: "Broken down",
    stranded: "Stranded",
  };
  return words[kind] + place;
}

const eventText = (event) => `${event.id} (${event.kind}) ${event.text}`;
