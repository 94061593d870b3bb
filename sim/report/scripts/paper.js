"use strict";
// Before printing, lay the page out at the paper's width and tell the map and the charts to redraw.

function setPaper(onPaper) {
  document.documentElement.classList.toggle("paper", onPaper);
  dispatchEvent(new CustomEvent("paper", { detail: onPaper }));
}

addEventListener("beforeprint", () => setPaper(true));
addEventListener("afterprint", () => setPaper(false));
