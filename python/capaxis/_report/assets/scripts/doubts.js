// A reader gets each doubt once, at the first part in sight that it bears on. Later parts point to it.

function showDoubts() {
  const firsts = new Map();
  for (const block of all(".block:not([hidden])")) {
    const model = block.closest(".by-model") && chosen("model");
    const above = [];
    for (const doubt of all("[data-doubt]", block)) {
      const bears = !(model && doubt.dataset.models) || JSON.parse(doubt.dataset.models).includes(model);
      const first = firsts.get(doubt.dataset.doubt);
      doubt.hidden = !bears || Boolean(first);
      if (!doubt.hidden) firsts.set(doubt.dataset.doubt, doubt);
      else if (bears && !doubt.matches(".note")) above.push(first);
    }
    pointAbove(block.querySelector(".said"), above);
  }
  for (const block of all("#warnings .block:not([hidden])")) {
    block.hidden = !block.querySelector("[data-doubt]:not([hidden])");
  }
}

function pointAbove(note, doubts) {
  if (!note) return;
  const isGrave = doubts.some((doubt) => doubt.matches(".alarm"));
  const places = [...new Set(doubts.map((doubt) => doubt.closest("section").id))].map((anchor) => {
    const title = document.querySelector(`nav [href="#${anchor}"]`)?.textContent ?? "Verdicts";
    return Object.assign(document.createElement("a"), { href: `#${anchor}`, textContent: title });
  });
  const count = doubts.length > 1 ? `${doubts.length} warnings that bear` : "a warning that bears";
  const words = `${isGrave ? "Before you rely on this, read" : "See above for"} ${count} on this part: `;
  note.classList.toggle("grave", isGrave);
  note.replaceChildren(...places.flatMap((link, index) => [index ? ", " : words, link]));
}
