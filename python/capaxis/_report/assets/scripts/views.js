// One axis of the atlas or the zoo, looked at closely. The choice is in the address like any other.

/** For each viewer, its axes' HTML, compressed. The last ones may have found no room. */
const packedViews = JSON.parse(document.getElementById("views").textContent);

const viewerOf = (figure) => figure.closest(".blocks").querySelector(":scope > .viewer");

async function unpacked(text) {
  const bytes = Uint8Array.from(atob(text), (character) => character.charCodeAt(0));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).text();
}

async function showView(viewer) {
  const { name, value, selectedOptions: [option] } = viewer.querySelector("select");
  if (viewer.dataset.axis === value) return;
  viewer.dataset.axis = value;
  const packed = packedViews[name]?.[option.dataset.place];
  const html = packed ? await unpacked(packed) : "";
  if (viewer.dataset.axis !== value) return; // another was chosen meanwhile

  const [view, command] = all(".view, .command", viewer);
  for (const plot of all(".plot", view)) {
    screenWatcher.unobserve(plot);
    nearScreen.delete(plot);
    Plotly.purge(plot);
  }
  view.innerHTML = html;
  command.hidden = !value;
  command.querySelector(".no-room").hidden = Boolean(packed);
  command.querySelector("b").textContent = option.text;
  command.querySelector("code").textContent = option.dataset.command ?? "";
  startFigures(view);
  if (packed) showPage();
}

function openAxis(viewer, axis) {
  viewer.querySelector("select").value = axis;
  writeAddress(viewer.id);
  showPage();
  viewer.scrollIntoView();
}

function openPoint(plot, { data, pointNumber }) {
  const figure = plot.closest("figure");
  const name = data.meta?.names?.[pointNumber]?.toLowerCase();
  const { axes } = figureData.get(figure);
  const axis = panelData.get(plot).axis ?? (Object.hasOwn(axes, name) && axes[name]);
  if (axis) openAxis(viewerOf(figure), axis);
}

/** Make a link of each axis's name, and of each cell that holds one model's number for it. */
function linkAxes(figure) {
  const viewer = viewerOf(figure);
  if (!viewer) return;
  const link = (holder, axis) => {
    if (!(holder && axis)) return;
    const href = `?${new URLSearchParams({ [viewer.querySelector("select").name]: axis })}#${viewer.id}`;
    const anchor = Object.assign(document.createElement("a"), { href });
    anchor.append(...holder.childNodes);
    holder.append(anchor);
    anchor.addEventListener("click", (event) => {
      if (event.ctrlKey || event.metaKey || event.shiftKey) return;
      event.preventDefault(); // which keeps the reader's other choices
      openAxis(viewer, axis);
    });
  };
  for (const plot of all(".plot", figure)) link(plot.parentElement.querySelector("h4"), panelData.get(plot).axis);
  for (const row of all("tbody tr", figure).filter(isRecord)) {
    const cells = [...row.cells].filter((_, index) => index === 0 || figureData.get(figure).columns[index]);
    for (const cell of cells) link(cell, rowData.get(row).axis);
  }
}
