"use strict";

const REFRESH_MILLISECONDS = 2000;
const EXAMPLES = {
  pair: [
    "我们昨天在图书馆找到了一本关于中国历史的新书。",
    "Yesterday we found a new book about Chinese history in the library.",
  ],
  documents: [
    "图书馆每天上午9点开门。读者最多可以借12本书。\n借期为30天。如果没有人预约，可以续借一次。\n" +
      "儿童阅览室在二楼。请不要在阅览室里吃东西。\n如有问题，请给我们打电话。",
    "The library opens at 9 every morning. Readers may borrow up to 12 books.\n" +
      "The loan period is 30 days, and can be renewed once if nobody has reserved the book.\n" +
      "Sign up for our newsletter!\n" +
      "The children's reading room is on the second floor. Please do not eat in the reading room.\n" +
      "If you have any questions, please call us.",
  ],
};

const byId = (id) => document.getElementById(id);
const form = document.querySelector("form");
const fields = form.elements;

function complain(place, message) {
  const tag = document.createElement("span");
  tag.className = "tag drop";
  tag.textContent = message;
  place.replaceChildren(tag);
}

async function refresh() {
  const response = await fetch(location.pathname, { signal: AbortSignal.timeout(10000) });
  if (!response.ok) throw new Error(response.statusText);
  const fresh = new DOMParser().parseFromString(await response.text(), "text/html");
  for (const open of document.querySelectorAll("[data-live] details[open]")) {
    fresh.getElementById(open.id)?.setAttribute("open", "");
  }
  const selection = getSelection();
  for (const part of document.querySelectorAll("[data-live]")) {
    const beingCopied = !selection.isCollapsed && part.contains(selection.anchorNode);
    const next = fresh.getElementById(part.id);
    if (next && !beingCopied && !part.isEqualNode(next)) part.replaceWith(next);
  }
}

async function keepRefreshing() {
  if (!document.hidden && !byId("paused").checked) {
    await refresh().catch(() => complain(byId("state"), "the daemon does not answer"));
  }
  setTimeout(keepRefreshing, REFRESH_MILLISECONDS);
}

async function explain() {
  const suffix = fields.kind.value === "documents" ? "_doc" : "";
  const response = await fetch(location.pathname, {
    method: "POST",
    headers: { "Content-Type": "application/json" },
    body: JSON.stringify({
      src_lang: fields.src_lang.value,
      tgt_lang: fields.tgt_lang.value,
      ["src" + suffix]: fields.src.value,
      ["tgt" + suffix]: fields.tgt.value,
    }),
  });
  const text = await response.text();
  if (response.ok) byId("answer").innerHTML = text;
  else complain(byId("answer"), text);
}

function fitFields() {
  fields.src.rows = fields.tgt.rows = fields.kind.value === "documents" ? 7 : 2;
}

form.addEventListener("change", (event) => event.target.name === "kind" && fitFields());

form.addEventListener("submit", async (event) => {
  event.preventDefault();
  byId("send").disabled = true;
  await explain().catch(() => complain(byId("answer"), "the daemon does not answer"));
  byId("send").disabled = false;
});

byId("example").addEventListener("click", () => {
  [fields.src_lang.value, fields.tgt_lang.value] = ["zh", "en"];
  [fields.src.value, fields.tgt.value] = EXAMPLES[fields.kind.value];
  form.requestSubmit();
});

setTimeout(keepRefreshing, REFRESH_MILLISECONDS);
