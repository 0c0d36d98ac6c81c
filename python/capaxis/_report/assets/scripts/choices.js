// The choice of model, frequency and schedule. Each part follows it, or says that it does not.

const isChanged = (select) => select.value !== defaultOf(select);
const changedChoices = () => all("#controls select").filter(isChanged).map(({ name }) => name);

function showChoices() {
  for (const part of all(".block, #subject [data-schedule]")) {
    part.hidden = ["frequency", "schedule"].some(
      (name) => part.dataset[name] && chosen(name) && part.dataset[name] !== chosen(name),
    );
  }
  showDoubts();
  for (const sentence of all(".findings[data-model]")) {
    sentence.hidden = sentence.dataset.model !== chosen("model");
  }
  for (const table of all(".for-all-models, .for-one-model")) {
    const isForOne = Boolean(onlyModel(table));
    table.hidden = table.matches(".for-one-model") !== isForOne;
  }
  for (const note of all(".if-chosen")) note.hidden = changedChoices().length === 0;
  for (const note of all(".block .own-setting")) note.textContent = ownSetting(note);

  const only = [chosen("model"), chosen("frequency") && `${chosen("frequency")} returns`].filter(Boolean);
  document.getElementById("choice").textContent = only.length ? `Showing only ${only.join(", ")}.` : "";
}

/** What a block must say if it is not on the chosen setting. */
function ownSetting(note) {
  const block = note.closest(".block");
  const isByModel = Boolean(block.closest(".by-model"));
  const follows = (name) => (name === "model" ? isByModel : ["", chosen(name)].includes(note.dataset[name]));
  const ignored = changedChoices().filter((name) => !follows(name));
  const sentences = [];
  if (ignored.length) {
    sentences.push(`This part does not follow your choice of ${listed(ignored)}. It uses ${note.dataset.words}.`);
  }
  if (isByModel && chosen("model") && block.querySelector(".findings:not([data-model]), [data-doubt]:not([hidden])")) {
    const text = block.querySelector(".findings:not([data-model])") ? "sentences" : "warnings";
    sentences.push(`The ${text} here cover every model, not only ${chosen("model")}.`);
  }
  return sentences.join(" ");
}
