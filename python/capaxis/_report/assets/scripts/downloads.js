// Each table and chart as CSV, LaTeX or an image. A file holds what is shown, and needs no other.

function tableRecords(figure) {
  const { fields } = figureData.get(figure);
  const shown = (values) => values.filter((_, index) => showsModel(figure, fields[index].model));
  const rows = shownRows(figure).filter(isRecord).map((row) => rowData.get(row).values);
  return [fields.map(({ name }) => name), ...rows].map(shown);
}

function chartRecords(figure) {
  const points = all(".panel:not([hidden]) .plot", figure).flatMap((plot) =>
    shownTraces(plot).flatMap((trace) => tracePoints(trace, panelData.get(plot))),
  );
  const fields = ["panel", "series", "name", "x", "y", "z", "lower", "upper"].filter((field) =>
    points.some((point) => point[field] !== undefined),
  );
  return [fields, ...points.map((point) => fields.map((field) => point[field]))];
}

function tracePoints({ type, x, y, z, customdata, meta }, { title, categories }) {
  const shared = { panel: title, series: meta.label };
  if (z) return y.flatMap((height, i) => x.map((across, j) => ({ ...shared, x: across, y: height, z: z[i][j] })));
  return y.map((height, i) => {
    const [lower, upper] = customdata?.[i] ?? [];
    const place = type === "bar" ? { x: meta.names[i] } : { x: x[i], name: meta.names?.[i] ?? categories[height] };
    return { ...shared, ...place, y: height, lower, upper };
  });
}

function csvCell(value) {
  if (typeof value !== "string") return String(value ?? "");
  const isFormula = /^\s*[=+\-@]/.test(value) && isNaN(Number(value)); // which a spreadsheet would run
  const text = isFormula ? `'${value}` : value;
  return /[",]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

function csvOf(figure) {
  const records = figure.matches(".table") ? tableRecords(figure) : chartRecords(figure);
  if ("synthetic" in document.documentElement.dataset) {
    records.forEach((record, index) => record.push(index ? true : "is_synthetic"));
  }
  const text = records.map((record) => `${record.map(csvCell).join(",")}\n`).join("");
  return /[^\n -~]/.test(text) ? `\uFEFF${text}` : text; // without the mark, Excel misreads other scripts
}

function tableLatex(figure) {
  const { columns, latex: [before, after] } = figureData.get(figure);
  const shown = (cells) => cells.filter((_, index) => showsModel(figure, columns[index]));
  return [before, ...shownRows(figure).map((row) => rowData.get(row).latex), after]
    .join("\n")
    .replace(/(?<=\\begin\{tabular\}\{)[lr]+/, (letters) => shown([...letters]).join(""))
    .replace(/^.* & .*(?= \\\\$| \\kill$)/gm, (cells) => shown(cells.split(" & ")).join(" & "));
}

/** A float for the PNG image, less the title and notes, which LaTeX sets itself. */
async function chartLatex(figure) {
  const { above, below } = await pictureOf(figure);
  const image = fileName(figure, "png");
  const source = figureData.get(figure).latex.replace(/\]\{[\w-]+\.png\}/, `,trim=0 ${below} 0 ${above},clip]{${image}}`);
  return `% Needs \\usepackage{graphicx}, and ${image} from the same figure's PNG button.\n${source}`;
}

const TEX_SYMBOLS = { "\\": "\\textbackslash{}", "~": "\\textasciitilde{}", "^": "\\textasciicircum{}", "“": "``", "”": "''" };
const texOf = (text) =>
  text.replace(/[\\~^“”&%#_{}$<>|]/g, (own) => TEX_SYMBOLS[own] ?? ("<>|".includes(own) ? `$${own}$` : `\\${own}`));

/** The caption says what the file leaves out, as the title on the page does. */
async function latexOf(figure) {
  const source = figure.matches(".table") ? tableLatex(figure) : await chartLatex(figure);
  const shown = texOf(figure.querySelector(".shown").textContent).replace(/[^ -~]+/g, (run) =>
    /^[\u00c0-\u017f]+$/.test(run) ? run : "[?]", // pdflatex stops at other scripts
  );
  return shown ? source.replace(/\}\\label\{/, (end) => `. ${shown}${end}`) : source;
}

async function pngOf(figure) {
  const { canvas } = await pictureOf(figure);
  return new Promise((resolve) => canvas.toBlob(resolve));
}

function fileName(figure, suffix) {
  const kind = figure.matches(".table") ? "table" : "figure";
  const filters = [onlyModel(figure), searchOf(figure)].flatMap((text) => text.match(/[a-z\d]+/gi) ?? []);
  return `${[kind, figure.dataset.name, ...filters].join("-")}.${suffix}`;
}

const FORMATS = { csv: [csvOf, "text/csv"], tex: [latexOf, "application/x-tex"], png: [pngOf, "image/png"] };

async function download(figure, suffix) {
  const [contentOf, type] = FORMATS[suffix];
  const href = URL.createObjectURL(new Blob([await contentOf(figure)], { type }));
  Object.assign(document.createElement("a"), { href, download: fileName(figure, suffix) }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

function startDownloads(figure) {
  for (const button of all(".downloads button", figure)) {
    button.addEventListener("click", () => download(figure, button.value));
  }
}
