"use strict";
// A row of spells for each truck, with events marked and a cursor at the slider's time.

const atTime = (time, attributes, ...children) => make("i", { ...attributes, style: `left: ${shareOfDay(time)}` }, ...children);

function timelineRow(label, children) {
  const track = make("div", { class: "track" }, ...children);
  track.addEventListener("click", ({ clientX, target }) => {
    const { left, width } = track.getBoundingClientRect();
    seek(Number(target.dataset.at ?? day.start + ((clientX - left) / width) * (day.end - day.start)));
  });
  return byId("rows").appendChild(make("div", { class: "row" }, label, track));
}

function spellBar(spell) {
  const [start, end] = [spell[0], spell[1] ?? day.end];
  const title = `${clockText(start)} to ${clockText(end)} ${spellText(spell)}`;
  const bar = atTime(start, { class: `spell ${spell[2]}`, title });
  bar.style.right = `calc(100% - ${shareOfDay(end)})`;
  return bar;
}

function spanBars(spans, text, kind = "off") {
  return spans.map(([start, end]) => {
    const bar = atTime(start ?? day.start, { class: `spell ${kind}`, title: text });
    bar.style.right = `calc(100% - ${shareOfDay(end ?? day.end)})`;
    return bar;
  });
}

function truckRow(truck) {
  const name = make("button", { class: "link", title: truck.id }, truck.id);
  name.addEventListener("click", () => chooseAndShow(player.chosen === truck ? null : truck));
  name.addEventListener("click", () => isNarrow.matches && showStage());
  return timelineRow(name, [...spanBars(truck.off, "Off shift"), ...truck.spells.filter(([start]) => start < day.end).map(spellBar)]);
}

function flags(kind) {
  return moments
    .filter((moment) => moment.kind === kind)
    .map(({ time, text }) => atTime(time, { class: `flag ${kind}`, title: `${clockText(time)} ${text}`, "data-at": time }));
}

const hours = ticks.map((time) => atTime(time, { class: "hour" }, tickText(time)));
const hoursTrack = timelineRow(make("span"), hours).lastChild;
new ResizeObserver(([{ contentRect }]) => {
  const shown = ticksWithin(contentRect.width);
  hours.forEach((hour, index) => (hour.hidden = !shown.includes(ticks[index])));
}).observe(hoursTrack);
for (const [kind, label] of [["event", "Events"], ["replan", "Re-plans"], ["release", "Locks released"]]) {
  if (flags(kind).length) timelineRow(make("span", {}, label), flags(kind));
}
const siteBars = ({ closed, cuts, dark = [], noLoading = [] }) => [...spanBars(noLoading, "No loading"), ...spanBars(closed, "Closed"), ...spanBars(cuts, "Power cut", "cut"), ...spanBars(dark, "Dark", "dark")];
const siteRank = (site) => (site.dark?.length ? 0 : site.critical ? 1 : 2);
const sitesWithRows = [...day.depots, ...day.stations].filter(({ closed, cuts, dark, noLoading }) => closed.length || noLoading?.length || cuts.length || dark?.length);
for (const site of sitesWithRows.sort((a, b) => siteRank(a) - siteRank(b)).slice(0, 12)) {
  timelineRow(make("span", { title: site.label }, site.label), siteBars(site));
}
const truckRows = new Map(day.trucks.filter(({ spells }) => spells.length).map((truck) => [truck, truckRow(truck)]));
const eventTimes = new Set(moments.filter(({ kind }) => kind === "event").map(({ time }) => time));
const eventLines = eventTimes.size > 30 ? [] : [...eventTimes].map((time) => atTime(time, { class: "event-line" }));
const cursor = make("i", { id: "cursor" });
byId("rows").append(make("div", { id: "overlay" }, ...ticks.map((time) => atTime(time, {})), ...eventLines, cursor));
byId("slider-marks").append(...flags("release"), ...flags("replan"), ...flags("event"));

player.painters.push((time) => {
  cursor.style.transform = `translateX(${shareOfDay(time)})`;
  for (const [truck, row] of truckRows) row.classList.toggle("chosen", truck === player.chosen);
});
