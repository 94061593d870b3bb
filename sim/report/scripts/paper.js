"use strict";
// Before printing, lay the page out unfolded at the paper's width, and tell the map and the charts to redraw.

let folded = [];

function setPaper(onPaper) {
  if (onPaper) folded = [...document.querySelectorAll("details:not([open])")];
  for (const part of folded) part.open = onPaper;
  document.documentElement.classList.toggle("paper", onPaper);
  dispatchEvent(new CustomEvent("paper", { detail: onPaper }));
}

addEventListener("beforeprint", () => setPaper(true));
addEventListener("afterprint", () => setPaper(false));
