// Sorts, filters and shortens the lists of rows, and copies commands. Both pages work without it.
"use strict";

const ROWS_IN_SHORT_LIST = 10;

const nameOf = (row) => row.querySelector(".name").textContent.toLowerCase();
const searchOf = (list) => list.querySelector("[type=search]").value.trim().toLowerCase();

function isSelected(node) {
  const selection = getSelection();
  return !selection.isCollapsed && selection.getRangeAt(0).intersectsNode(node);
}

// A row that is moved loses the focus and the selection, and one that is moved under the mouse is missed.
function isInUse(element) {
  const isUnderMouse = matchMedia("(hover: hover)").matches && element.matches(":hover");
  return element.contains(document.activeElement) || isSelected(element) || isUnderMouse;
}

function sortRows(list) {
  const { column, sign, byName } = list.querySelector("select").selectedOptions[0].dataset;
  const keyOf = (row) => {
    if (byName !== undefined) return 0;
    if (column === undefined) return row.dataset.place;
    const value = row.querySelector(".cells").children[column].dataset.value;
    return value === undefined ? Infinity : sign * value;
  };
  const parent = list.querySelector(".rows");
  const sorted = [...parent.children].sort((a, b) => keyOf(a) - keyOf(b) || nameOf(a).localeCompare(nameOf(b)));
  sorted.forEach((row, place) => parent.children[place] === row || parent.children[place].before(row));
}

function filterRows(list) {
  const search = searchOf(list);
  const rows = [...list.querySelector(".rows").children];
  const found = rows.filter((row) => nameOf(row).includes(search));
  const button = list.querySelector(".more button");
  const isLong = button.getAttribute("aria-expanded") === "true";
  for (const row of rows) {
    const place = found.indexOf(row);
    row.hidden = place < 0 || !(isLong || place < ROWS_IN_SHORT_LIST || row.open || isInUse(row));
  }
  button.hidden = found.length <= ROWS_IN_SHORT_LIST;
  button.setAttribute("aria-expanded", isLong);
  button.textContent = isLong ? `Show the first ${ROWS_IN_SHORT_LIST}` : `Show all ${found.length}`;
  list.querySelector(".more span").textContent = search && !found.length ? "No row has that name." : "";
  list.querySelector(".controls").hidden = !rows.length && !list.querySelector(".controls:focus-within") && !search;
}

function arrangeLists() {
  for (const list of document.querySelectorAll(".list:has(> .controls)")) {
    if (!isInUse(list.querySelector(".rows"))) sortRows(list);
    filterRows(list);
  }
}

async function copyCommand(button) {
  const command = button.parentElement.querySelector("code");
  try {
    await navigator.clipboard.writeText(command.textContent);
    button.textContent = "Copied";
  } catch {
    // A page that is served from another machine without TLS has no clipboard.
    getSelection().selectAllChildren(command);
  }
}

document.addEventListener("input", ({ target }) => {
  const list = target.closest(".list");
  if (!list) return;
  sortRows(list);
  filterRows(list);
});

document.addEventListener("click", ({ target }) => {
  if (target.matches(".command button")) copyCommand(target);
  if (target.matches(".more button")) {
    target.setAttribute("aria-expanded", target.getAttribute("aria-expanded") !== "true");
    filterRows(target.closest(".list"));
  }
});

document.addEventListener("focusout", ({ target }) => {
  if (target.matches(".command button")) target.textContent = "Copy";
});

arrangeLists();
