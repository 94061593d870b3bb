"use strict";
// Which part of the map is shown, and panning and zooming by pointer, wheel and keys.

const map = byId("map");
// `x` and `y` are the point in the middle, and `scale` is pixels to a step of the map.
const view = { x: 0, y: 0, scale: 1, whole: 1, width: 0, height: 0, moved: false, watchers: [] };

const onScreen = ([x, y]) => [(x - view.x) * view.scale + view.width / 2, (y - view.y) * view.scale + view.height / 2];

const isOnMap = ([x, y], margin = 0) => margin <= x && x <= view.width - margin && margin <= y && y <= view.height - margin;

function changeView(changes) {
  Object.assign(view, { moved: true }, changes);
  for (const watcher of view.watchers) watcher();
  paint();
}

// The view that holds these lines.
function framing(lines) {
  const [low, high] = [[Infinity, Infinity], [-Infinity, -Infinity]];
  for (const line of lines) {
    line.forEach((value, i) => {
      low[i % 2] = Math.min(low[i % 2], value);
      high[i % 2] = Math.max(high[i % 2], value);
    });
  }
  const [width, height] = [map.clientWidth, map.clientHeight];
  const span = (axis) => Math.max(high[axis] - low[axis], 100);
  const scale = Math.min((0.85 * width) / span(0), (height - 70) / span(1));
  const [x, y] = [0, 1].map((axis) => (low[axis] + high[axis]) / 2);
  return { x, y, scale, width, height };
}

// All sites, with every way that is driven. Of a small map, all roads too.
function fitView() {
  const sites = [...day.depots, ...day.stations].map(({ at }) => at);
  const roads = day.roads.every(({ sizes }) => sizes.length < 500) ? day.roads.flatMap(unpack) : [];
  const driven = day.trucks.flatMap(({ passages }) => passages.map(([, , way]) => ways[way]));
  const whole = framing([...sites, ...driven, ...roads]);
  changeView({ ...whole, whole: whole.scale, moved: false });
}

// A closure or slowdown with its detours, or an area without power.
function showEvent(event) {
  const waysRound = (event.detours ?? []).flatMap(({ detour }) => detour.taken.filter((way) => !detour.givenUp.includes(way)));
  const close = framing(event.ways ? [...event.ways, ...waysRound].map((way) => ways[way]) : [event.outline]);
  const twoKm = (view.height * (day.kmPerStep ?? 0)) / 2;
  changeView({ ...close, scale: Math.max(view.whole, Math.min(close.scale / (waysRound.length ? 1 : 2), twoKm)) });
}

function pan(right, down) {
  changeView({ x: view.x + right / view.scale, y: view.y + down / view.scale });
}

// The point this many pixels from the middle stays where it is.
function zoom(factor, right = 0, down = 0) {
  const scale = clamp(view.scale * factor, Math.min(view.whole / 4, 0.002), Math.max(view.whole * 4, 4));
  const shift = 1 / view.scale - 1 / scale;
  changeView({ scale, x: view.x + right * shift, y: view.y + down * shift });
}

function bringIntoView(point) {
  if (!isOnMap(onScreen(point))) changeView({ x: point[0], y: point[1] });
}

function resizeView() {
  if (!view.moved) fitView();
  else changeView({ width: map.clientWidth, height: map.clientHeight });
}

function fromMiddle({ clientX, clientY }) {
  const box = map.getBoundingClientRect();
  return [clientX - box.left - box.width / 2, clientY - box.top - box.height / 2];
}

const pointers = new Map();
map.addEventListener("pointerdown", (event) => {
  if (event.button || event.target.closest("button")) return;
  pointers.set(event.pointerId, fromMiddle(event));
  map.setPointerCapture(event.pointerId);
});
map.addEventListener("lostpointercapture", (event) => pointers.delete(event.pointerId));
map.addEventListener("pointermove", (event) => {
  const [before, now] = [pointers.get(event.pointerId), fromMiddle(event)];
  if (!before) return;
  const pinch = [...pointers.values()].find((other) => other !== before);
  const apart = ([x, y]) => Math.hypot(x - pinch[0], y - pinch[1]) || 1;
  pointers.set(event.pointerId, now);
  if (pinch) zoom(apart(now) / apart(before), (pinch[0] + before[0]) / 2, (pinch[1] + before[1]) / 2);
  pan((before[0] - now[0]) / pointers.size, (before[1] - now[1]) / pointers.size);
});
map.addEventListener("dblclick", (event) => event.target.closest("button") || zoom(2, ...fromMiddle(event)));
// Until the map is clicked, the wheel scrolls the page past it.
map.addEventListener("wheel", (event) => {
  if (!event.ctrlKey && !map.contains(document.activeElement)) return;
  event.preventDefault();
  zoom(2 ** (-clamp(event.deltaY * (event.deltaMode ? 40 : 1), -200, 200) / 300), ...fromMiddle(event));
}, { passive: false });

const mapKeys = {
  ArrowLeft: () => pan(-80, 0),
  ArrowRight: () => pan(80, 0),
  ArrowUp: () => pan(0, -80),
  ArrowDown: () => pan(0, 80),
  "+": () => zoom(2),
  "=": () => zoom(2),
  "-": () => zoom(0.5),
  0: fitView,
  " ": () => setPlaying(!player.playing),
};
map.addEventListener("keydown", (event) => {
  const onButton = event.key === " " && event.target.closest(".zoom");
  if (!mapKeys[event.key] || event.ctrlKey || event.metaKey || event.altKey || onButton) return;
  event.preventDefault();
  mapKeys[event.key]();
});
byId("zoom-in").addEventListener("click", mapKeys["+"]);
byId("zoom-out").addEventListener("click", mapKeys["-"]);
byId("zoom-fit").addEventListener("click", fitView);

view.watchers.push(() => {
  if (!day.kmPerStep) return;
  const kmPerPixel = day.kmPerStep / view.scale;
  const power = 10 ** Math.floor(Math.log10(130 * kmPerPixel));
  const km = [5, 2, 1].map((digit) => digit * power).find((length) => length <= 130 * kmPerPixel) ?? power;
  Object.assign(byId("scale"), { hidden: false, textContent: km < 1 ? `${numberText(1000 * km)} m` : `${km} km` });
  byId("scale").style.width = `${km / kmPerPixel}px`;
});
