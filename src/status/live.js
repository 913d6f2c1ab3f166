// Keeps the status page current. It changes the page in place, so that the focus, the open rows and the
// scroll positions stay. What is marked `data-own` belongs to the reader, and is left alone.

const REFRESH_MILLISECONDS = 2000;
const REFRESH_TIMEOUT_MILLISECONDS = 10000;
const SEARCH_DELAY_MILLISECONDS = 250;
// A part with selected text is held whole, so that no sentence stands beside another's verdict.
const HELD_WHOLE = "#state, h2, .tiles > div, figure, summary, p";

const byId = (id) => document.getElementById(id);
let latestRefresh = 0;
let lastAnswered = new Date();
let isAnswering = true;
let searchTimer;

function patchAttributes(shown, fresh) {
  for (const name of shown.getAttributeNames()) {
    if (!fresh.hasAttribute(name) && name !== "open" && name !== "hidden") shown.removeAttribute(name);
  }
  for (const { name, value } of fresh.attributes) {
    if (shown.getAttribute(name) !== value) shown.setAttribute(name, value);
  }
}

// Rows keep their places here. It is `arrangeLists` that sorts them.
function patchRows(shown, fresh) {
  const gone = new Map([...shown.children].map((row) => [row.id, row]));
  for (const row of [...fresh.children]) {
    if (gone.has(row.id)) patch(gone.get(row.id), row);
    else shown.append(row);
    gone.delete(row.id);
  }
  gone.forEach((row) => row.open || isInUse(row) || row.remove());
}

function patchChildren(shown, fresh) {
  const unmatched = [...shown.childNodes];
  for (const child of [...fresh.childNodes]) {
    const isSame = (other) => other.nodeName === child.nodeName && other.id === child.id;
    // A node with no id can only be the next one.
    const place = (child.id ? unmatched : unmatched.slice(0, 1)).findIndex(isSame);
    if (place < 0) {
      shown.insertBefore(child, unmatched[0] ?? null);
    } else {
      unmatched.splice(0, place).forEach((skipped) => skipped.remove());
      patch(unmatched.shift(), child);
    }
  }
  unmatched.forEach((left) => left.remove());
}

function patch(shown, fresh) {
  if (shown.nodeType !== Node.ELEMENT_NODE) {
    if (shown.data !== fresh.data) shown.data = fresh.data;
    return;
  }
  if (shown.matches("[data-own]") || fresh.matches("[data-unsent]")) return;
  if (shown.matches(HELD_WHOLE) && isSelected(shown)) return;
  patchAttributes(shown, fresh);
  if (shown.matches(".rows")) patchRows(shown, fresh);
  else patchChildren(shown, fresh);
}

function showNotice() {
  const time = lastAnswered.toLocaleTimeString();
  let notice = "";
  if (byId("paused").checked) notice = `Paused. The figures are of ${time}.`;
  else if (!isAnswering) notice = `The daemon does not answer. The figures are of ${time}.`;
  else if ([...document.querySelectorAll("[data-live]")].some(isSelected)) notice = "Paused where text is selected.";
  if (byId("notice").textContent !== notice) byId("notice").textContent = notice;
}

function showSilence() {
  const tag = Object.assign(document.createElement("span"), { className: "tag drop" });
  tag.textContent = "the daemon does not answer";
  byId("state").replaceChildren(tag);
}

// The daemon sends the bodies of the rows that are named alone, and looks among all its sites for the searches.
async function fetchLiveParts() {
  const inUse = [...document.querySelectorAll(".row")].filter((row) => row.open || isInUse(row));
  const query = new URLSearchParams({ rows: inUse.map((row) => row.id).join(" ") });
  for (const list of document.querySelectorAll(".list:has(> .controls)")) query.set(list.id, searchOf(list));
  const signal = AbortSignal.timeout(REFRESH_TIMEOUT_MILLISECONDS);
  const response = await fetch(`${location.pathname}?${query}`, { signal });
  if (!response.ok) throw new Error(response.statusText);
  return new DOMParser().parseFromString(await response.text(), "text/html");
}

// While the page is paused, only the part that the reader has just asked for changes.
async function refresh(askedFor) {
  const thisRefresh = ++latestRefresh;
  const fresh = await fetchLiveParts().catch(() => null);
  if (thisRefresh !== latestRefresh) return;
  isAnswering = fresh !== null;
  if (!fresh) {
    showSilence();
  } else {
    const isPaused = byId("paused").checked;
    if (!isPaused) lastAnswered = new Date();
    for (const part of isPaused ? [askedFor] : document.querySelectorAll("[data-live]")) {
      const freshPart = part && fresh.getElementById(part.id);
      if (freshPart) patch(part, freshPart);
    }
    arrangeLists();
  }
  showNotice();
}

async function keepRefreshing() {
  try {
    if (!document.hidden && !byId("paused").checked) await refresh();
  } finally {
    setTimeout(keepRefreshing, REFRESH_MILLISECONDS);
  }
}

// This event does not bubble, so it is caught on its way down.
document.addEventListener("toggle", ({ target }) => target.matches(".row[open]") && refresh(target), true);
document.addEventListener("selectionchange", showNotice);
document.addEventListener("input", ({ target }) => {
  if (!target.matches(".list [type=search]")) return;
  clearTimeout(searchTimer);
  searchTimer = setTimeout(refresh, SEARCH_DELAY_MILLISECONDS, target.closest(".list"));
});
byId("paused").addEventListener("change", showNotice);

showNotice();
setTimeout(keepRefreshing, REFRESH_MILLISECONDS);
