"use strict";

const all = (selector, root = document) => [...root.querySelectorAll(selector)];
const chosen = (name) => document.getElementById(`choose-${name}`)?.value ?? "";
const models = all("#choose-model option").map((option) => option.value).filter(Boolean);

// Charts. A plot is drawn when it nears the screen, and again when its size or the model changes.

const specifications = new Map(
  all(".plot").map((plot) => [plot, JSON.parse(plot.nextElementSibling.textContent)]),
);
const nearScreen = new Set();

function belongsToAnother(element, names) {
  const model = element.closest(".by-model") && chosen("model");
  return Boolean(model) && names.some((name) => models.includes(name)) && !names.includes(model);
}

function draw(plot, width = plot.clientWidth, height = plot.clientHeight) {
  const state = [width, height, chosen("model")].join();
  if (!plot.clientWidth || plot.dataset.drawn === state) return;
  plot.dataset.drawn = state;
  const { data, layout } = structuredClone(specifications.get(plot));
  Plotly.newPlot(
    plot,
    data.filter((trace) => !belongsToAnother(plot, [trace.meta])),
    {
      ...layout,
      width,
      height,
      margin: { l: 40, r: 14, t: 16, b: 36, ...layout.margin },
      font: { family: getComputedStyle(plot).fontFamily, size: 11, color: "#222" },
      showlegend: false,
      dragmode: false, // a finger scrolls the page
      hovermode: "closest",
      hoverlabel: { namelength: -1 },
    },
    { displayModeBar: false },
  );
  for (const svg of all(".main-svg", plot)) svg.setAttribute("viewBox", `0 0 ${width} ${height}`);
}

const drawNearScreen = () => nearScreen.forEach((plot) => draw(plot));

function watchPlots() {
  const observer = new IntersectionObserver(
    (entries) => {
      for (const { target, isIntersecting } of entries) {
        nearScreen[isIntersecting ? "add" : "delete"](target);
      }
      drawNearScreen();
    },
    { rootMargin: "600px" },
  );
  for (const plot of specifications.keys()) observer.observe(plot);
  addEventListener("resize", drawNearScreen);
  addEventListener("beforeprint", drawForPaper);
  addEventListener("afterprint", drawNearScreen);
}

function drawForPaper() {
  for (const details of all("details")) details.open = true;
  const sizes = { "columns-1": [880, 350], "columns-2": [440, 270], "columns-3": [300, 240], "columns-4": [225, 200] };
  for (const plot of specifications.keys()) {
    draw(plot, ...sizes[plot.closest(".panels").classList[1]]);
  }
}

// Tables.

function filterRows(figure) {
  const words = (figure.querySelector("input")?.value ?? "").toLowerCase().split(/\s+/);
  for (const body of all("tbody", figure)) {
    const heading = body.querySelector("th")?.textContent;
    for (const row of body.rows) {
      const cells = [...row.cells].map((cell) => cell.textContent);
      const text = cells.join(" ").toLowerCase();
      const isFound = words.every((word) => text.includes(word));
      row.hidden = !isFound || belongsToAnother(row, [heading, ...cells]);
    }
  }
  const count = figure.querySelector("output");
  if (count) {
    const rows = all("tbody tr", figure);
    count.value = `${rows.filter((row) => !row.hidden).length} of ${rows.length} rows. Click a heading to sort.`;
  }
}

function sortRows(heading) {
  const table = heading.closest("table");
  const direction = heading.ariaSort === "ascending" ? -1 : 1;
  for (const other of all("thead th", table)) other.ariaSort = null;
  heading.ariaSort = direction > 0 ? "ascending" : "descending";
  const text = (row) => row.cells[heading.cellIndex].textContent;
  const number = (row) => parseFloat(text(row).replace(/^<.*/, "0").replace(/[,%*]/g, ""));
  const byText = (a, b) => direction * text(a).localeCompare(text(b));
  // A missing number goes last in either direction.
  const byNumber = (a, b) => isNaN(number(a)) - isNaN(number(b)) || direction * (number(a) - number(b));
  const body = table.tBodies[0];
  body.append(...[...body.rows].sort(heading.matches(".number") ? byNumber : byText));
}

function watchTables() {
  for (const figure of all("figure.long")) {
    figure.querySelector("input").addEventListener("input", () => filterRows(figure));
    for (const heading of all("thead th", figure)) {
      heading.tabIndex = 0;
      heading.addEventListener("click", () => sortRows(heading));
      heading.addEventListener("keydown", ({ key }) => key === "Enter" && sortRows(heading));
    }
  }
}

// The choices of model, frequency and schedule.

function applyChoices() {
  for (const block of all(".block")) {
    block.hidden = ["frequency", "schedule"].some(
      (name) => block.dataset[name] && chosen(name) && block.dataset[name] !== chosen(name),
    );
  }
  for (const [plot, { data }] of specifications) {
    const panel = plot.parentElement;
    const names = [panel.querySelector("h4")?.textContent, ...data.map((trace) => trace.meta)];
    panel.hidden = belongsToAnother(panel, names);
  }
  for (const key of all(".legend li")) key.hidden = belongsToAnother(key, [key.dataset.model]);
  all("figure.table").forEach(filterRows);
  drawNearScreen();
}

document.getElementById("controls").addEventListener("change", applyChoices);
watchTables();
applyChoices();
watchPlots();
