"use strict";
// The losses on the map: roads coloured by harm, a numbered mark for each, and who the chosen one cuts off.

const HARMS = ["harmless", "dearer", "short"]; // the worst is drawn last
const harmColour = (harm) => getComputedStyle(document.querySelector(`.legend [data-harm=${harm}]`)).color;
const harmColours = Object.fromEntries(HARMS.map((harm) => [harm, harmColour(harm)]));
const RANK_SIZE = 22; // pixels, as in the style sheet
const lossesByKey = new Map(["losses", "pairs"].flatMap((list) => day[list].map((loss, index) => [`${list}-${index}`, loss])));
const keyOf = (wanted) => [...lossesByKey].find(([, loss]) => loss === wanted)?.[0] ?? "";

day.losses.forEach((loss, index) => {
  loss.at ??= along(ways[loss.lines[0]], 0.5).at;
  addMark(loss, "rank", loss.name);
  Object.assign(marks.get(loss).dataset, { rank: index + 1, harm: loss.harm });
});

// A mark that would cover a depot or a worse loss moves outward on a spiral.
function placeRanks() {
  const taken = day.depots.map((depot) => spots.get(depot));
  for (const loss of day.losses) {
    const [east, south] = onScreen(loss.at);
    let [x, y] = [east, south - (loss.lines.length ? 0 : RANK_SIZE)];
    for (let turn = 0; taken.some((spot) => Math.hypot(spot[0] - x, spot[1] - y) < RANK_SIZE - 2); turn += 0.4) {
      [x, y] = [east + turn * Math.sin(turn), south - turn * Math.cos(turn)];
    }
    taken.push([x, y]);
    spots.set(loss, [x, y]);
    Object.assign(marks.get(loss).style, { left: `${x}px`, top: `${y}px` });
  }
}

function drawHarms() {
  const context = cleared(byId("lines"));
  const linesWith = (losses, harm) => losses.filter((loss) => loss.harm === harm).flatMap((loss) => linesOf(loss.lines));
  context.globalAlpha = player.chosen ? 0.3 : 1;
  for (const harm of HARMS) stroke(context, linesWith(day.screened, harm), harmColours[harm], 2);
  for (const harm of HARMS) stroke(context, linesWith(day.losses, harm), harmColours[harm], 6);
  context.globalAlpha = 1;
  if (!player.chosen) return;
  stroke(context, linesOf(player.chosen.lines), "white", 13);
  stroke(context, linesOf(player.chosen.lines), harmColours[player.chosen.harm], 9);
}

function paint() {
  const { cutOff = [], dry = [] } = player.chosen ?? {};
  drawHarms();
  placeRanks();
  for (const station of day.stations) setState(station, cutOff.includes(station.id) ? "unserved" : dry.includes(station.id) ? "dry" : "waiting");
  for (const loss of day.losses) {
    marks.get(loss).classList.toggle("chosen", loss === player.chosen);
    marks.get(loss).hidden = Boolean(player.chosen) && loss !== player.chosen;
  }
  placeLabels();
}

// A site stands for the worst loss that cuts it off or leaves it dry.
function choose(thing) {
  const loss = keyOf(thing) ? thing : day.losses.find(({ cutOff, dry }) => [...cutOff, ...dry].includes(thing?.id));
  player.chosen = loss ?? null;
  byId("inspect").value = keyOf(loss);
  for (const part of byId("details").children) part.hidden = part.dataset.about !== keyOf(loss);
  if (!loss) return paint();
  const hit = day.stations.filter(({ id }) => loss.cutOff.includes(id) || loss.dry.includes(id));
  const close = framing([...linesOf(loss.lines), ...hit.map(({ at }) => at), loss.at ?? []]);
  changeView({ ...close, scale: clamp(0.8 * close.scale, 0.8 * view.whole, (loss.lines.length ? 8 : 2) * view.whole) });
}

byId("inspect").addEventListener("change", ({ target }) => {
  choose(lossesByKey.get(target.value));
  if (!target.value) fitView();
});
for (const button of document.querySelectorAll("button[data-loss]")) {
  button.addEventListener("click", () => {
    choose(lossesByKey.get(`${button.dataset.list}-${button.dataset.loss}`));
    byId("where").scrollIntoView();
    map.focus({ preventScroll: true });
  });
}

fitView();
new ResizeObserver(() => (view.width !== map.clientWidth || view.height !== map.clientHeight) && resizeView()).observe(map);
addEventListener("paper", resizeView);
