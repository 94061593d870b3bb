"use strict";
// Ties the tables to the map, and draws the first frame.

for (const button of document.querySelectorAll("button[data-time], button[data-event], button[data-station]")) {
  button.addEventListener("click", () => {
    const { time, station } = button.dataset;
    const event = day.events[button.dataset.event];
    if (station) chooseAndShow(day.stations[station]);
    if (event || time) seek(event ? event.start : Number(time));
    if (event?.ways?.length || event?.outline?.length) showEvent(event);
    showStage();
    map.focus({ preventScroll: true });
  });
}

fitView();
new ResizeObserver(resizeView).observe(map);
addEventListener("paper", resizeView);
