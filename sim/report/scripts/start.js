"use strict";
// Ties the tables to the map, and draws the first frame.

function goToMap() {
  showStage();
  map.focus({ preventScroll: true });
}

for (const button of document.querySelectorAll("button[data-time], button[data-event], button[data-station]")) {
  button.addEventListener("click", () => {
    const { time, station } = button.dataset;
    const event = day.events[button.dataset.event];
    if (station) chooseAndShow(day.stations[station]);
    if (time) seek(Number(time));
    if (event) chooseEvent(event);
    goToMap();
  });
}

fitView();
new ResizeObserver(() => (view.width !== map.clientWidth || view.height !== map.clientHeight) && resizeView()).observe(map);
addEventListener("paper", resizeView);
