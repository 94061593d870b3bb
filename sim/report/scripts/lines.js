"use strict";
// The two canvases: the roads, drawn when the view has changed, and over them what changes with time.

const roadPens = [["#d9dde1", 0.8], ["#bcc3ca", 1.5], ["#98a2ac", 2.2]];
const roadLines = day.roads.map(unpack);
const linesOf = (numbers) => numbers.map((number) => ways[number]);
const barredTo = byId("barred-to");
const roadsAreMany = roadLines.flat().length > 3000;

function cleared(canvas) {
  const onPaper = document.documentElement.matches(".paper");
  const density = Math.max(devicePixelRatio, onPaper ? 2 : 1);
  const [width, height] = [view.width, view.height].map((pixels) => Math.round(pixels * density));
  const context = canvas.getContext("2d");
  // Setting the size clears it too. On paper, `clearRect` would paint white over the roads.
  if (onPaper || canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  else context.clearRect(0, 0, view.width, view.height);
  context.setTransform(density, 0, 0, density, 0, 0);
  return Object.assign(context, { lineJoin: "round" });
}

const meet = (one, next) => one && next && one[one.length - 2] === next[0] && one[one.length - 1] === next[1];

// Lines that meet are joined, so that dashes run on. Detail too small to see is left out.
function stroke(context, lines, colour, width, dashes = []) {
  const [[left, top], { scale }] = [onScreen([0, 0]), view];
  let penX, penY;
  context.beginPath();
  lines.forEach((line, index) => {
    if (!meet(lines[index - 1], line)) context.moveTo((penX = left + line[0] * scale), (penY = top + line[1] * scale));
    const last = meet(line, lines[index + 1]) ? -1 : line.length - 2;
    for (let i = 2; i < line.length; i += 2) {
      const x = left + line[i] * scale;
      const y = top + line[i + 1] * scale;
      if (i === last || Math.abs(x - penX) + Math.abs(y - penY) > 2.5) context.lineTo((penX = x), (penY = y));
    }
  });
  Object.assign(context, { strokeStyle: colour, lineWidth: width, lineCap: dashes.length ? "butt" : "round" });
  context.setLineDash(dashes);
  context.stroke();
}

function isInView(line) {
  let sides = 0;
  for (let i = 0; i < line.length && sides !== 15; i += 2) {
    const x = (line[i] - view.x) * view.scale;
    const y = (line[i + 1] - view.y) * view.scale;
    sides |= (2 * x > -view.width) | ((2 * x < view.width) << 1) | ((2 * y > -view.height) << 2) | ((2 * y < view.height) << 3);
  }
  return sides === 15;
}

let drawnView, redrawing;

function drawRoads() {
  const context = cleared(byId("roads"));
  roadLines.forEach((lines, rank) => {
    const seen = lines.filter(isInView);
    // One path of a whole city is far slower to fill than its parts.
    for (let i = 0; i < seen.length; i += 200) stroke(context, seen.slice(i, i + 200), ...roadPens[rank]);
  });
  stroke(context, linesOf(day.ferries), "#00798c", 2, [6, 5]);
  stroke(context, linesOf(day.barred[barredTo?.value] ?? []).filter(isInView), "#cc79a7", 2.5);
  byId("roads").style.transform = "";
  drawnView = { ...view };
}

// While a large map is dragged, its last picture is moved instead.
view.watchers.push(() => {
  clearTimeout(redrawing);
  if (!roadsAreMany || view.width !== drawnView?.width || view.height !== drawnView.height) return drawRoads();
  const { x, y, scale, width, height } = drawnView;
  const [left, top] = onScreen([x - width / 2 / scale, y - height / 2 / scale]);
  byId("roads").style.transform = `translate(${left}px, ${top}px) scale(${view.scale / scale})`;
  redrawing = setTimeout(drawRoads, 150);
});

// Choosing a truck also chooses its type.
let lastChosen;
barredTo?.addEventListener("change", drawRoads);
player.painters.push(() => {
  if (!barredTo || player.chosen === lastChosen) return;
  lastChosen = player.chosen;
  if (!day.trucks.includes(lastChosen) || lastChosen.type === barredTo.value) return;
  barredTo.value = lastChosen.type;
  drawRoads();
});

// What it has driven since the given time.
function trail(truck, since, time) {
  const driven = truck.passages.slice(begun(truck.passages, since - 1e-6), begun(truck.passages, time));
  const lines = driven.map(([, , way]) => ways[way]);
  if (lines.length) {
    const { at, behind } = truckAt(truck, time);
    lines.push([...lines.pop().subarray(0, behind), ...at]);
  }
  return lines;
}

function drawDetours(context, detours) {
  for (const { taken } of detours) stroke(context, linesOf(taken), "#f0b030", 5);
  for (const { givenUp } of detours) stroke(context, linesOf(givenUp), "#6a2a8a", 2.5, [7, 5]);
}

function drawArea(context, outline) {
  stroke(context, [[...outline, ...outline.slice(0, 2)]], "#3d3d6b", 2, [3, 4]);
  context.fillStyle = "#3d3d6b22";
  context.fill();
}

// Every truck's trip so far and its detour under way; or the whole day of the chosen truck, or all detours of an event.
function drawLines(time) {
  const context = cleared(byId("lines"));
  const chosen = day.trucks.includes(player.chosen) && player.chosen;
  const events = (kind) => day.events.filter((event) => event.kind === kind && holds(event, time));
  const waysOf = (kind) => events(kind).flatMap((event) => linesOf(event.ways));
  for (const { outline } of events("power_cut")) if (outline.length) drawArea(context, outline);
  stroke(context, waysOf("slow"), "#8a8000", 10);
  stroke(context, waysOf("slow"), "#f0e442", 8);
  if (chosen) {
    stroke(context, linesOf(chosen.passages.map(([, , way]) => way)), "#a9d6f2", 3);
    stroke(context, trail(chosen, day.start, time), "#0072b2", 3);
    drawDetours(context, chosen.detours.filter(({ start }) => start <= time));
  } else if (player.chosen?.detours) {
    drawDetours(context, player.chosen.detours.map(({ detour }) => detour));
  } else {
    for (const truck of day.trucks.filter((each) => isAway(each, time))) {
      const since = truck.departures.findLast((left) => left <= time) ?? time;
      stroke(context, trail(truck, since, time), "#56b4e9", 2.5);
    }
    drawDetours(context, day.trucks.flatMap(({ detours }) => detours.filter((detour) => holds(detour, time))));
  }
  stroke(context, waysOf("block"), "white", 9);
  stroke(context, waysOf("block"), "#8c1d04", 6);
}

// On a large map in play, the trucks get every frame and the lines about ten a second.
let linesDue = 0;
view.watchers.push(() => (linesDue = 0));
player.painters.push((time) => {
  if (player.playing && roadsAreMany && performance.now() < linesDue) return;
  drawLines(time);
  linesDue = performance.now() + 90;
});
