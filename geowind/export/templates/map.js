"use strict";
// Positions are [north, east] in kilometres of the study's plane. Users' text reaches the page only as textContent.
const data = JSON.parse(document.getElementById("map-data").textContent);
const UNKNOWN = 65535;
const plane = L.extend({}, L.CRS.Simple, { distance: (a, b) => 1000 * Math.hypot(a.lat - b.lat, a.lng - b.lng) });
const map = L.map("map", { crs: plane, minZoom: -8, maxZoom: 12, zoomSnap: 0.1, preferCanvas: true, attributionControl: false, scrollWheelZoom: false });
const [choice, legend, rules, readout] = ["layer", "legend", "rules", "readout"].map((id) => document.getElementById(id));

function element(tag, ...children) {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

function swatch(colour) {
  const made = element("i");
  made.style.background = colour;
  return made;
}

function area(rings, style) {
  return L.polygon(rings, { interactive: false, weight: 1, ...style }).addTo(map);
}

function showLayer() {
  const grid = data.grids[choice.selectedIndex];
  picture.setUrl(grid.image);
  legend.replaceChildren(...grid.labels.map((label, i) => element("div", swatch(grid.colours[i]), label)));
}

// Values are stored as deflated differences between neighbours, in steps of the last digit that is shown.
async function unpack(grid) {
  const bytes = Uint8Array.from(atob(grid.values), (letter) => letter.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  const steps = new Uint16Array(await new Response(stream).arrayBuffer());
  for (let i = 1; i < steps.length; i++) steps[i] += steps[i - 1];
  grid.steps = steps;
}

function valueAt(grid, cell) {
  const step = grid.steps?.[cell] ?? UNKNOWN;
  if (step === UNKNOWN) return "–";
  return grid.coded ? grid.labels[step] : `${(step / 10 ** grid.decimals).toFixed(grid.decimals)} ${grid.unit}`;
}

function degreesAt(lattice, down, across, letters) {
  const [y, x] = [down, across].map((share) => share * (lattice.length - 1));
  const along = (row) => row[Math.floor(x)] + (x % 1) * (row[Math.floor(x) + 1] - row[Math.floor(x)]);
  const raw = along(lattice[Math.floor(y)]) * (1 - (y % 1)) + along(lattice[Math.floor(y) + 1]) * (y % 1);
  const angle = ((raw + 540) % 360) - 180;
  return `${Math.abs(angle).toFixed(2)}°${letters[angle < 0 ? 1 : 0]}`;
}

function showValues(place) {
  const [[south, west], [north, east]] = data.bounds;
  const [down, across] = place ? [(north - place.lat) / (north - south), (place.lng - west) / (east - west)] : [-1, -1];
  const onGrid = down >= 0 && down < 1 && across >= 0 && across < 1;
  const cell = onGrid ? Math.floor(down * data.shape[0]) * data.shape[1] + Math.floor(across * data.shape[1]) : -1;
  const position = onGrid ? `${degreesAt(data.lat, down, across, "NS")} ${degreesAt(data.lon, down, across, "EW")}` : "Point at the sea";
  const entries = [["Position", position], ...data.grids.map((grid) => [grid.title, valueAt(grid, cell)])];
  readout.replaceChildren(...entries.map(([title, value]) => element("div", title, element("b", value))));
}

choice.append(...data.grids.map((grid) => element("option", grid.title)));
choice.addEventListener("change", showLayer);
rules.append(...data.rules.map((rule) => element("label", element("input"), swatch(rule.colour), rule.name)));
const picture = L.imageOverlay(data.grids[0].image, data.bounds, { pane: "tilePane" });
showLayer();
showValues();
map.fitBounds(data.view);
picture.addTo(map);
data.rules.forEach((rule, i) => {
  const zone = area(rule.rings, { color: rule.colour, fillColor: "#fff", fillOpacity: 0.5, weight: 1.5 });
  const box = Object.assign(rules.children[i].firstChild, { type: "checkbox", checked: true });
  box.addEventListener("change", () => zone.setStyle({ stroke: box.checked, fill: box.checked }));
});
data.borders.forEach((rings) => area(rings, { color: data.colours.ink, fill: false }));
data.land.forEach((rings) => area(rings, { color: data.colours.shore, fillColor: data.colours.land, fillOpacity: 1 }));
L.control.scale({ imperial: false }).addTo(map);
map.on("mousemove click", (event) => showValues(event.latlng));
Promise.all(data.grids.map(unpack)).then(() => (document.body.dataset.ready = "true"));
