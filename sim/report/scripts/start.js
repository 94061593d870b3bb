"use strict";
// Ties the tables to the map, and draws the first frame.

for (const button of document.querySelectorAll("button[data-time], button[data-station]")) {
  button.addEventListener("click", () => {
    if (button.dataset.time) seek(Number(button.dataset.time));
    else chooseAndShow(day.stations[button.dataset.station]);
    byId("replay").scrollIntoView();
    map.focus({ preventScroll: true });
  });
}

fitView();
new ResizeObserver(resizeView).observe(map);
addEventListener("paper", resizeView);
