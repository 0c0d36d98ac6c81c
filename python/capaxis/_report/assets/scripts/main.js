// Any change to a control goes into the address, and then the whole page is brought up to date.

function startFigures(root) {
  for (const figure of all("figure", root)) {
    figureData.set(figure, JSON.parse(figure.querySelector("script").textContent));
    (figure.matches(".table") ? startTable : startChart)(figure);
    startDownloads(figure);
    linkAxes(figure);
  }
}

function showPage() {
  all(".viewer").forEach(showView);
  showChoices();
  all("figure.table").forEach(showTable);
  all("figure.chart").forEach(showChart); // after the tables, whose searches they mark
  drawNearScreen();
}

function showAddress() {
  readAddress();
  showPage();
}

for (const control of controls) {
  control.addEventListener(control.matches("select") ? "change" : "input", () => {
    writeAddress();
    showPage();
  });
}
addEventListener("popstate", showAddress);
startFigures(document);
showAddress();
watchPlots();
