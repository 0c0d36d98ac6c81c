// Charts. A plot is drawn when it nears the screen, and again when its size or its content changes.

const PAPER_SIZES = { "columns-1": [880, 350], "columns-2": [440, 270], "columns-3": [300, 240], "columns-4": [225, 200] };
const MOST_NAMES_PRINTED = 10;

/** Each plot's panel: its traces, layout, title and model. */
const panelData = new WeakMap();
const nearScreen = new Set();
const screenWatcher = new IntersectionObserver(
  (entries) => {
    for (const { target, isIntersecting } of entries) nearScreen[isIntersecting ? "add" : "delete"](target);
    drawNearScreen();
  },
  { rootMargin: "600px" },
);

function startChart(figure) {
  all(".plot", figure).forEach((plot, index) => {
    const panel = figureData.get(figure).panels[index];
    panel.data.forEach(unpack);
    panelData.set(plot, panel);
    screenWatcher.observe(plot);
  });
}

/** Write out what interactive.py gives in short: an even grid, and which points have a marker. */
function unpack(trace) {
  if (trace.x === "even") trace.x = trace.y.map((_, index) => Number((index / (trace.y.length - 1)).toPrecision(5)));
  const [first, step] = trace.meta.marked ?? [];
  if (step && trace.marker) trace.marker.size = trace.y.map((_, index) => (index % step === first ? 6 : 0));
}

const shownTraces = (plot) =>
  panelData.get(plot).data.filter(({ meta }) => showsModel(plot.closest("figure"), meta.model));

function showChart(figure) {
  for (const plot of all(".plot", figure)) {
    plot.parentElement.hidden = !showsModel(figure, panelData.get(plot).model);
  }
  for (const key of all(".legend li", figure)) key.hidden = !showsModel(figure, key.dataset.model);
  const { search, names } = namesFound(figure.closest(".block"));
  sayWhatIsShown(figure, names.length > 0 && `Rings mark what matches “${search}”.`);
}

/** The two traces that shade a curve's band. */
function band({ x, customdata, line }) {
  if (!customdata || !line) return [];
  const edge = (side) => ({
    x,
    y: customdata.map((bounds) => bounds[side]),
    mode: "lines",
    line: { width: 0, shape: line.shape },
    hoverinfo: "skip",
  });
  return [edge(0), { ...edge(1), fill: "tonexty", fillcolor: `${line.color}29` }];
}

/** A trace that rings the points with these names. */
function rings(traces, names) {
  const points = traces.flatMap(({ x, y, text, meta }) =>
    (meta.names ?? []).flatMap((name, i) => (names.includes(name) ? [{ x: x[i], y: y[i], text: text[i] }] : [])),
  );
  if (!points.length) return [];
  const [x, y, text] = ["x", "y", "text"].map((key) => points.map((point) => point[key]));
  const mode = points.length > MOST_NAMES_PRINTED ? "markers" : "markers+text";
  const marker = { symbol: "circle-open", size: 17, color: "#000", line: { width: 2 } };
  const label = { textposition: "top center", textfont: { weight: 700, shadow: "auto" }, cliponaxis: false };
  return [{ name: "found", x, y, text, mode, marker, hoverinfo: "skip", ...label }];
}

/** One vertical scale for the plots that are shown together. A hidden one has no say in it. */
function sharedRange(plot) {
  const figure = plot.closest("figure");
  const plots = all(".plot", figure.closest(".side-by-side") ?? figure).filter((own) => !own.closest("[hidden]"));
  if (!figureData.get(figure).sharesY || plots.length < 2 || panelData.get(plot).categories.length) return undefined;
  const heights = plots
    .flatMap(shownTraces)
    .flatMap(({ type, y, z, customdata = [] }) => (z ? [] : [...y, ...customdata.flat(), type === "bar" ? 0 : null]))
    .filter((height) => height !== null);
  const low = heights.reduce((a, b) => Math.min(a, b), Infinity);
  const high = heights.reduce((a, b) => Math.max(a, b), -Infinity);
  return high > low ? [low - 0.05 * (high - low), high + 0.05 * (high - low)] : undefined;
}

/** Draw what `plot` shows into `target`, which is the plot itself or its copy in a picture. */
function drawInto(target, plot, width, height) {
  const traces = structuredClone(shownTraces(plot));
  const layout = structuredClone(panelData.get(plot).layout);
  const bands = traces.flatMap(band);
  const found = rings(traces, namesFound(plot.closest(".block")).names);
  const named = found[0]?.mode === "markers+text" ? found[0].text : [];
  const drawing = Plotly.newPlot(
    target,
    [...bands, ...traces, ...found],
    {
      ...layout,
      yaxis: { range: sharedRange(plot), ...layout.yaxis },
      annotations: layout.annotations.filter(({ text }) => !named.includes(text)),
      width,
      height,
      margin: { l: 40, r: 14, t: 16, b: 36, ...layout.margin },
      font: { family: getComputedStyle(plot).fontFamily, size: 11, color: "#222" },
      showlegend: false,
      dragmode: false, // a finger scrolls the page
      // Bounds show anywhere above or below a point, and not only on it.
      hovermode: traces.some((trace) => trace.customdata) ? "x" : "closest",
    },
    { displayModeBar: false },
  );
  for (const svg of all(".main-svg", target)) svg.setAttribute("viewBox", `0 0 ${width} ${height}`);
  return drawing;
}

function draw(plot, width = plot.clientWidth, height = plot.clientHeight) {
  const state = [width, height, sharedRange(plot), plot.closest("figure").querySelector(".shown").textContent].join();
  if (!plot.clientWidth || plot.dataset.drawn === state) return;
  plot.dataset.drawn = state;
  drawInto(plot, plot, width, height);
  plot.on("plotly_click", ({ points: [point] }) => openPoint(plot, point));
}

const drawNearScreen = () => nearScreen.forEach((plot) => draw(plot));

function drawForPaper() {
  for (const details of all("details")) details.open = true;
  for (const plot of all(".plot")) {
    const isAlone = all(".panel:not([hidden])", plot.closest(".panels")).length === 1;
    const [width, height] = PAPER_SIZES[isAlone ? "columns-1" : plot.closest(".panels").classList[1]];
    draw(plot, width, parseInt(plot.style.height) || height);
  }
}

function watchPlots() {
  addEventListener("resize", drawNearScreen);
  addEventListener("beforeprint", drawForPaper);
  addEventListener("afterprint", drawNearScreen);
}
