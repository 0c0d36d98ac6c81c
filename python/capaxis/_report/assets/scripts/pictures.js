// A table or a chart as a PNG image, of one width whatever the screen, with its title and notes.

const PIXELS_PER_POINT = 2;
const MOST_PIXELS = 16000; // along one side of a canvas, in every browser

/** A canvas, and how many of its pixels lie above and below a chart's drawing. */
async function pictureOf(figure) {
  const stage = document.createElement("div");
  stage.className = "stage";
  const copy = stage.appendChild(figure.cloneNode(true));
  for (const part of all("script, .downloads, .search, .plot > *", copy)) part.remove();
  document.body.append(stage);
  const plots = all(".plot", figure);
  const targets = all(".plot", copy);
  try {
    for (const [index, target] of targets.entries()) {
      if (target.clientWidth) await drawInto(target, plots[index], target.clientWidth, target.clientHeight);
    }
    const whole = stage.getBoundingClientRect();
    const { top, bottom } = (copy.querySelector(".drawing") ?? stage).getBoundingClientRect();
    const scale = Math.min(PIXELS_PER_POINT, MOST_PIXELS / whole.height);
    const canvas = await painted(stage, Math.ceil(whole.width), Math.ceil(whole.height), scale);
    return { canvas, above: Math.floor(scale * (top - whole.top)), below: Math.floor(scale * (whole.bottom - bottom)) };
  } finally {
    for (const target of targets) Plotly.purge(target);
    stage.remove();
  }
}

/** A browser paints HTML on a canvas only from inside an SVG image. */
async function painted(element, width, height, scale) {
  const content = [document.getElementById("style"), element].map((own) => new XMLSerializer().serializeToString(own));
  const { fontSize } = getComputedStyle(document.documentElement);
  const image = new Image();
  image.src = `data:image/svg+xml,${encodeURIComponent(
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" style="font-size:${fontSize}">` +
      `<foreignObject width="100%" height="100%">${content.join("")}</foreignObject></svg>`,
  )}`;
  await image.decode();
  const canvas = Object.assign(document.createElement("canvas"), { width: scale * width, height: scale * height });
  const context = canvas.getContext("2d");
  context.fillStyle = "#fff";
  context.fillRect(0, 0, canvas.width, canvas.height);
  context.drawImage(image, 0, 0, canvas.width, canvas.height);
  return canvas;
}
