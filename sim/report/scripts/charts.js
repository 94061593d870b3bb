"use strict";
// Draws each `.chart` from the plotly.js figure inside it, once it nears the screen or the page is printed.
// The first few are drawn anyway, one at a time, so that a picture of the whole page has them.

const figures = new Map(
  [...document.querySelectorAll(".chart")].map((box) => [box, JSON.parse(box.firstElementChild.textContent)]),
);

function drawChart(box) {
  const { data, layout } = figures.get(box);
  const { fontFamily, fontSize, color } = getComputedStyle(box);
  const size = Math.max(10, 0.87 * parseFloat(fontSize));
  const axis = (own) => ({
    automargin: true,
    gridcolor: "#e6e9ed",
    exponentformat: "none",
    separatethousands: true,
    fixedrange: true,
    ticklabelstandoff: 4,
    ...own,
    title: { ...own.title, standoff: 8, font: { size } },
  });
  const common = {
    width: box.clientWidth,
    font: { family: fontFamily, size, color },
    margin: { t: 10, r: 15, b: 40, l: 10 },
    showlegend: false,
    legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom", traceorder: "normal" },
  };
  const axes = { xaxis: axis(layout.xaxis), yaxis: axis(layout.yaxis) };
  Plotly.newPlot(box, data, { ...common, ...layout, ...axes }, { displayModeBar: false });
}

const fitChart = (box) => box.clientWidth > 0 && box.clientWidth !== box.layout?.width && drawChart(box);
const resized = new ResizeObserver((entries) => entries.forEach(({ target }) => fitChart(target)));
const nearing = new IntersectionObserver(
  (entries) => entries.forEach(({ target, isIntersecting }) => isIntersecting && resized.observe(target)),
  { rootMargin: "400px" },
);

for (const box of figures.keys()) {
  box.replaceChildren();
  nearing.observe(box);
}

const EAGER_CHARTS = 20;
function drawInTurn([box, ...rest]) {
  if (!box) return;
  fitChart(box);
  setTimeout(drawInTurn, 0, rest);
}
addEventListener("load", () => setTimeout(drawInTurn, 0, [...figures.keys()].slice(0, EAGER_CHARTS)));
addEventListener("paper", () => [...figures.keys()].forEach(fitChart));
