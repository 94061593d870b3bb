"use strict";
// Draws one tank's level in both runs, with the readings of its gauge.

const { names, axis, stations } = JSON.parse(document.getElementById("tank-data").textContent);
const [stationChoice, productChoice] = ["tank-station", "tank-product"].map((id) => document.getElementById(id));
const LINES = [{ color: "#0072b2" }, { color: "#d55e00", dash: "dash" }];
const plainText = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;");

function drawTank() {
  const { levels, readings } = stations[stationChoice.selectedIndex].tanks[productChoice.selectedIndex];
  const box = document.querySelector("#tanks .chart");
  const { layout } = figures.get(box);
  const data = levels.map(([x, y], side) => ({ name: plainText(names[side]), mode: "lines", x, y, line: LINES[side], hoverinfo: "y+name" }));
  const marker = { color: "black", symbol: "diamond", size: 9 };
  if (readings[0].length) data.push({ name: "Real readings", mode: "markers", x: readings[0], y: readings[1], marker, hoverinfo: "y+name", cliponaxis: false });
  const axes = { xaxis: { ...layout.xaxis, ...axis }, yaxis: { ...layout.yaxis, rangemode: "tozero" } };
  figures.set(box, { data, layout: { ...layout, ...axes, showlegend: true } });
  drawChart(box);
}

function chooseStation(number) {
  stationChoice.selectedIndex = number;
  productChoice.replaceChildren(...stations[number].tanks.map(({ product }) => new Option(product)));
  drawTank();
}

stationChoice.append(...stations.map(({ label }) => new Option(label)));
stationChoice.addEventListener("change", () => chooseStation(stationChoice.selectedIndex));
productChoice.addEventListener("change", drawTank);
const stationLinks = [...document.querySelectorAll("[data-station]")];
for (const link of stationLinks) {
  link.addEventListener("click", () => {
    chooseStation(Number(link.dataset.station));
    document.getElementById("tanks").scrollIntoView();
  });
}
addEventListener("load", () => chooseStation(Number(stationLinks[0]?.dataset.station ?? 0)));
