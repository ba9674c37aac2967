const filter = document.getElementById("filter");
filter.hidden = false;
filter.addEventListener("input", () => {
  const words = filter.querySelector("input").value.toLowerCase().split(/\s+/);
  const rows = [...document.querySelectorAll("tbody tr")];
  for (const row of rows) {
    const text = row.textContent.toLowerCase();
    row.hidden = !words.every(word => text.includes(word));
  }
  const shown = rows.filter(row => !row.hidden).length;
  filter.querySelector("output").value = shown < rows.length ? `${shown} of ${rows.length} rows` : "";
});

const collator = new Intl.Collator(undefined, { numeric: true });
for (const header of document.querySelectorAll("th")) {
  header.addEventListener("click", () => {
    const body = header.closest("table").tBodies[0], numeric = header.classList.contains("number");
    const sign = header.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    for (const other of header.parentNode.cells) other.removeAttribute("aria-sort");
    header.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    const keyed = [...body.rows].map(row => {
      const cell = row.cells[header.cellIndex];
      return [numeric ? parseFloat(cell.dataset.value) : cell.textContent, row];
    });
    // A cell with no number goes last, whichever way the rest run.
    keyed.sort(([a], [b]) => numeric ? isNaN(a) - isNaN(b) || sign * (a - b) : sign * collator.compare(a, b));
    for (const [, row] of keyed) body.append(row);
  });
}
