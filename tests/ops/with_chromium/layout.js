// Lists what is cut off, overprinted or too small to read.
const faults = [];
const visible = (selector) => [...document.querySelectorAll(selector)].filter((one) => one.checkVisibility());
const page = document.documentElement;
if (page.scrollWidth > page.clientWidth) faults.push(`the page is ${page.scrollWidth} px wide`);

// This is where the text is printed, which may be beyond its element.
function printedBox(element) {
  const range = document.createRange();
  range.selectNodeContents(element);
  return range.getBoundingClientRect();
}

function checkParts(whole, parts) {
  const frame = whole.getBoundingClientRect();
  const boxes = [...parts].map(printedBox).filter((box) => box.width > 0);
  const overlap = (a, b) => a.left < b.right && b.left < a.right && a.top + 2 < b.bottom && b.top + 2 < a.bottom;
  if (boxes.some((box) => box.left < frame.left || box.right > frame.right + 1)) faults.push(`cut off: ${whole.textContent}`);
  if (boxes.some((a) => boxes.some((b) => a !== b && overlap(a, b)))) faults.push(`overprinted: ${whole.textContent}`);
}

for (const row of visible(".row > summary")) checkParts(row, row.querySelectorAll(".name, .cells b, .reason"));
for (const tile of visible(".tiles > div")) checkParts(tile, tile.children);
for (const chart of visible(".chart")) checkParts(chart.closest("section"), chart.querySelectorAll("text"));
for (const label of visible(".chart text, .path text")) {
  if (label.getBoundingClientRect()[label.hasAttribute("transform") ? "width" : "height"] < 11) {
    faults.push(`a small label: ${label.textContent}`);
  }
}
for (const column of visible(".chart g")) {
  if (column.getBoundingClientRect().width < 4) faults.push(`a thin column: ${column.textContent}`);
}
return faults;
