// Any change to a control goes into the address, and then the whole page is brought up to date.

function showPage() {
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
showAddress();
watchHeadings();
watchDownloads();
watchPlots();
