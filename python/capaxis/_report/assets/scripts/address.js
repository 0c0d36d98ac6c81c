// Choices, searches and sorts live in the address, so that a reload or a copied link keeps them.

const controls = all("select[name], input[name]");
const defaultOf = (control) => control.dataset.default ?? "";

function readAddress() {
  const query = new URLSearchParams(location.search);
  const unknown = [];
  for (const control of controls) {
    const wanted = query.get(control.name) ?? defaultOf(control);
    control.value = wanted;
    if (control.selectedIndex === -1) {
      control.value = defaultOf(control);
      unknown.push(`the ${control.name} “${wanted}”`);
    }
  }
  document.getElementById("link-problem").textContent = unknown.length
    ? `The link asks for ${listed(unknown)}, which this report does not have. The default is shown.`
    : "";
}

function writeAddress() {
  const address = new URL(location);
  for (const control of controls) {
    if (control.value === defaultOf(control)) address.searchParams.delete(control.name);
    else address.searchParams.set(control.name, control.value);
  }
  document.getElementById("link-problem").textContent = "";
  try {
    history.replaceState(null, "", address);
  } catch {
    // A mail program's preview has no address to change. The page works without one.
  }
}
