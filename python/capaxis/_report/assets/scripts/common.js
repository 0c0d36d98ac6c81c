// What the page's scripts share. page.html joins them into one.

const all = (selector, root = document) => [...root.querySelectorAll(selector)];
const listed = (words) => new Intl.ListFormat("en-GB").format(words);

/** What page_data.py knows of each table and chart, by its <figure>. */
const figureData = new WeakMap();

/** The chosen model, frequency or schedule. Empty if all are shown. */
const chosen = (name) => document.getElementById(`choose-${name}`).value;

/** The one model that a figure shows. Empty if it shows all that it has. */
function onlyModel(figure) {
  const follows = figure.closest(".by-model") && figureData.get(figure).models.includes(chosen("model"));
  return follows ? chosen("model") : "";
}

/** Whether a row, column, curve or panel of `model` is shown. One of no model always is. */
const showsModel = (figure, model) => !model || [model, ""].includes(onlyModel(figure));

/** Say beside a figure's title what it leaves out, so that a print or a picture says so too. */
function sayWhatIsShown(figure, search) {
  const hasModels = figure.closest(".by-model") && figureData.get(figure).models.length > 0;
  const model = hasModels && chosen("model");
  const words = onlyModel(figure) ? `${model} only.` : `${model} is not here, so all models are shown.`;
  figure.querySelector(".shown").textContent = [model && words, search].filter(Boolean).join(" ");
}
