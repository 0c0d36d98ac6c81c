// Tables: keep to the chosen model, search, and sort.

/** Each <tr>'s model, unrounded values and LaTeX. A group's heading has no values. */
const rowData = new WeakMap();
const isRecord = (row) => "values" in rowData.get(row);
const shownRows = (figure) => all("tbody tr", figure).filter((row) => !row.hidden);
const searchOf = (figure) => figure.querySelector("[type=search]")?.value.trim() ?? "";

function matches(text, search) {
  const plain = (words) => words.normalize("NFKC").toLowerCase();
  return plain(search).split(/\s+/).every((word) => plain(text).includes(word));
}

function showTable(figure) {
  const { columns, lookup } = figureData.get(figure);
  const search = searchOf(figure);
  const records = all("tbody tr", figure).filter(isRecord);
  for (const row of records) {
    const text = [...row.cells].map((cell) => cell.textContent).join(" ");
    row.hidden = !(showsModel(figure, rowData.get(row).model) && matches(text, search));
  }
  for (const row of [figure.querySelector("thead tr"), ...records]) {
    columns.forEach((model, index) => (row.cells[index].hidden = !showsModel(figure, model)));
  }
  for (const heading of all("tbody th", figure)) {
    const [own, ...group] = heading.closest("tbody").rows;
    own.hidden = group.every((row) => row.hidden);
  }
  const found = records.filter((row) => !row.hidden).length;
  sayWhatIsShown(figure, search && `${found} of ${records.length} rows match “${search}”.`);
  if (lookup) figure.querySelector(".hint").textContent = search && whyMissing(lookup, search, found);
  if (figure.matches(".long")) sortRows(figure);
}

function whyMissing({ leftOut, otherwise }, search, found) {
  const reasons = leftOut.filter(([name]) => matches(name, search)).map(([name, why]) => `${name} (${why})`);
  if (reasons.length > 5) reasons.splice(5, Infinity, `${reasons.length - 5} more`);
  if (reasons.length) return `Left out: ${listed(reasons)}.`;
  return found ? "" : `Nothing matches. ${otherwise}`;
}

/** The search, and the names that it found, which the block's figure marks. */
function namesFound(block) {
  const figure = all("figure.table", block).find((own) => figureData.get(own).lookup);
  const search = figure ? searchOf(figure) : "";
  return { search, names: search ? shownRows(figure).map((row) => rowData.get(row).values[0]) : [] };
}

// A table's sort is its column's number, counted from 1, with a minus sign if it descends.
const sortOf = (figure) => figure.querySelector("[name^='sort.']");

function sortRows(figure) {
  const sort = Number(sortOf(figure).value);
  const direction = Math.sign(sort);
  const headings = all("thead th", figure);
  const heading = headings[Math.abs(sort) - 1];
  for (const other of headings) other.removeAttribute("aria-sort");
  heading?.setAttribute("aria-sort", direction > 0 ? "ascending" : "descending");

  const text = (row) => row.cells[heading.cellIndex].textContent;
  const number = (row) => parseFloat(text(row).replace(/^<.*/, "0").replace(/[,%*]/g, ""));
  const byText = (a, b) => direction * text(a).localeCompare(text(b));
  // A missing number goes last in either direction.
  const byNumber = (a, b) => isNaN(number(a)) - isNaN(number(b)) || direction * (number(a) - number(b));
  for (const body of all("tbody", figure)) {
    const rows = [...body.rows].filter(isRecord).sort((a, b) => rowData.get(a).index - rowData.get(b).index);
    if (heading) rows.sort(heading.matches(".number") ? byNumber : byText);
    if (rows.some((row, index) => row !== body.rows[body.rows.length - rows.length + index])) body.append(...rows);
  }
}

function startTable(figure) {
  all("tbody tr", figure).forEach((row, index) => rowData.set(row, { ...figureData.get(figure).rows[index], index }));
  if (!figure.matches(".long")) return;
  for (const heading of all("thead th", figure)) {
    const sort = sortOf(figure);
    const column = heading.cellIndex + 1;
    heading.tabIndex = 0;
    heading.addEventListener("keydown", (event) => {
      if (!["Enter", " "].includes(event.key)) return;
      event.preventDefault(); // or Space would scroll
      heading.click();
    });
    heading.addEventListener("click", () => {
      sort.value = Number(sort.value) === column ? -column : column;
      sort.dispatchEvent(new Event("input", { bubbles: true }));
    });
  }
}
