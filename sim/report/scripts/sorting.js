"use strict";
// Sortable tables. A cell sorts by its `data-sort` number or else its text; empty cells come last.

function sortTable(table, header) {
  const sign = header.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  const collator = new Intl.Collator("en", { numeric: true });
  const compare = (a, b) =>
    !a.textContent - !b.textContent ||
    sign * (a.dataset.sort ? a.dataset.sort - b.dataset.sort : collator.compare(a.textContent, b.textContent));
  const [body, column] = [table.tBodies[0], header.cellIndex];
  body.append(...[...body.rows].sort((a, b) => compare(a.cells[column], b.cells[column])));
  for (const other of header.parentElement.cells) other.removeAttribute("aria-sort");
  header.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
}

for (const header of document.querySelectorAll("table.sortable th")) {
  const button = document.createElement("button");
  button.append(...header.childNodes);
  button.addEventListener("click", () => sortTable(header.closest("table"), header));
  header.append(button);
}
