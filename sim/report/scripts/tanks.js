"use strict";
// The chart of one station's tanks. It follows the station that is chosen in its list or on the map.

const TANK_COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7"];
const TANK_DASHES = ["solid", "dash", "dot", "dashdot"];
const withTanks = day.stations.filter(({ tanks }) => tanks.length);
// plotly.js reads tags in any text.
const chartText = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;");

function tankTraces({ product, levels, generator }, index) {
  const [color, dash] = [TANK_COLOURS[index % 4], TANK_DASHES[index % 4]];
  const rises = levels.map(([time, level], i) => [time, level, level - (levels[i - 1]?.[1] ?? level)]).filter((point) => point[2] > 0);
  const column = (points, i) => points.map((point) => point[i]);
  return [
    { name: chartText(product + (generator ? " (generator)" : "")), mode: "lines", x: column(levels, 0), y: column(levels, 1), line: { color, dash }, hoverinfo: "skip" },
    {
      mode: "markers",
      x: column(rises, 0),
      y: column(rises, 1),
      hovertext: rises.map(([time, , volume]) => chartText(`${clockText(time)}: ${fuelText([product, volume])}`)),
      hoverinfo: "text",
      marker: { color, symbol: "triangle-up", size: 9 },
      showlegend: false,
    },
  ];
}

function cutShape([start, end], index) {
  const [x0, x1] = [start, end ?? day.end].map((time) => clamp(time, day.start, day.end));
  const look = { fillcolor: "#3d3d6b22", line: { width: 0 }, layer: "below" };
  return { type: "rect", x0, x1, yref: "paper", y0: 0, y1: 1, name: "Power cut", showlegend: !index, ...look };
}

const dryShape = ({ start, end }) => ({ ...cutShape([start, end], 0), name: "Dry or without power", fillcolor: "#d55e0033", line: { width: 1, color: "#d55e00" } });

// The dry `period` of one product, if there is one, gets a band, and the other products fade.
function showTanks(station, period) {
  const box = document.querySelector("#tanks .chart");
  const { layout } = figures.get(box);
  const tickvals = ticksWithin(box.clientWidth - 80);
  const xaxis = { ...layout.xaxis, tickvals, ticktext: tickvals.map(tickText) };
  byId("tank-station").selectedIndex = withTanks.indexOf(station);
  byId("tank-moment").hidden = !period;
  const shapes = [...station.cuts.map(cutShape), ...(period ? [dryShape(period)] : [])];
  figures.set(box, {
    data: station.tanks.flatMap((tank, index) => tankTraces(tank, index).map((trace) => ({ ...trace, opacity: !period || period.product === tank.product ? 1 : 0.3 }))),
    layout: { ...layout, xaxis, yaxis: { ...layout.yaxis, rangemode: "tozero" }, shapes, showlegend: true },
  });
  drawChart(box);
}

byId("tank-station").append(...withTanks.map(({ label }) => make("option", {}, label)));
byId("tank-station").addEventListener("change", ({ target }) => showTanks(withTanks[target.selectedIndex]));

function showDryPeriod({ tank: number, product, times }) {
  const [station, [start, end, moment]] = [day.stations[number], times.split(" ").map(Number)];
  const tank = station.tanks.find((each) => each.product === product);
  showTanks.chosen = station;
  seek(moment);
  chooseAndShow(station);
  showTanks(station, { product, start, end });
  const held = `${fuelText([product, levelAt(tank, moment)])}${holdsText(tank.capacity)}`;
  byId("tank-moment").firstChild.textContent = `At ${clockText(moment)}, ${station.label} had ${held}. This lasted until ${clockText(end)}.`;
  byId("tanks").scrollIntoView({ block: "center" });
  byId("tank-moment").focus({ preventScroll: true });
}

byId("dry-table")?.addEventListener("click", ({ target }) => target.dataset.tank && showDryPeriod(target.dataset));
byId("tank-moment").lastChild.addEventListener("click", goToMap);
byId("dry-day")?.addEventListener("change", ({ target: { value } }) => {
  for (const row of byId("dry-table").tBodies[0].rows) row.hidden = value !== "" && !row.dataset.days.split(" ").includes(value);
});

addEventListener("load", () => {
  const named = [...document.querySelectorAll("#critical [data-station], #dry-table [data-tank]")].map(({ dataset }) => day.stations[dataset.station ?? dataset.tank]);
  showTanks(named.find(({ tanks }) => tanks.length) ?? withTanks[0]);
  player.painters.push(() => {
    const isNew = player.chosen !== showTanks.chosen;
    showTanks.chosen = player.chosen;
    if (isNew && withTanks.includes(player.chosen)) showTanks(player.chosen);
  });
});
