// Choices, searches and sorts live in the address, so that a reload or a copied link keeps them.

const controls = all("select[name], input[name]");
const defaultOf = (control) => control.dataset.default ?? "";

const isSpelling = (text, option) =>
  [option.value, option.text].some((own) => own.toLowerCase() === text.trim().toLowerCase());

function readAddress() {
  const query = new URLSearchParams(location.search);
  const unknown = [];
  for (const control of controls) {
    const wanted = query.get(control.name) ?? defaultOf(control);
    control.value = wanted;
    if (control.selectedIndex === -1) {
      const option = [...control.options].find((own) => isSpelling(wanted, own));
      control.value = option?.value ?? defaultOf(control);
      if (!option && wanted) unknown.push(`the ${control.dataset.noun ?? control.name} “${wanted}”`);
    }
  }
  document.getElementById("link-problem").textContent = unknown.length
    ? `The link asks for ${listed(unknown)}, which this report does not have. The default is shown.`
    : "";
}

/** With an anchor it is a step in the history, so that Back returns to where the reader was. */
function writeAddress(anchor) {
  const address = new URL(location);
  if (anchor) address.hash = anchor;
  for (const control of controls) {
    if (control.value === defaultOf(control)) address.searchParams.delete(control.name);
    else address.searchParams.set(control.name, control.value);
  }
  document.getElementById("link-problem").textContent = "";
  try {
    history[anchor ? "pushState" : "replaceState"](null, "", address);
  } catch {
    // A mail program's preview has no address to change. The page works without one.
  }
}
