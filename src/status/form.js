// Sends the form, and shows its answer. No control is ever disabled, since that would take the focus from it.

const SLOW_ANSWER_MILLISECONDS = 3000;
const ANSWER_TIMEOUT_MILLISECONDS = 30000;
const SIDES = ["src", "tgt"];
const KINDS = {
  pair: {
    suffix: "",
    rows: 3,
    example: [
      "我们昨天在图书馆找到了一本关于中国历史的新书。",
      "Yesterday we found a new book about Chinese history in the library.",
    ],
  },
  documents: {
    suffix: "_doc",
    rows: 8,
    example: [
      "图书馆每天上午9点开门。读者最多可以借12本书。\n借期为30天。如果没有人预约，可以续借一次。\n" +
        "儿童阅览室在二楼。请不要在阅览室里吃东西。\n如有问题，请给我们打电话。",
      "The library opens at 9 every morning. Readers may borrow up to 12 books.\n" +
        "The loan period is 30 days, and can be renewed once if nobody has reserved the book.\n" +
        "Sign up for our newsletter!\n" +
        "The children's reading room is on the second floor. Please do not eat in the reading room.\n" +
        "If you have any questions, please call us.",
    ],
  },
  pages: {
    suffix: "_html",
    rows: 8,
    example: [
      '<nav><a href="/de/">Start</a> <a href="/en/">English</a></nav>\n<main><h1>Das Schwimmbad</h1>\n' +
        "<p>Das Schwimmbad ist jeden Tag geöffnet. Kinder unter sechs Jahren haben freien Eintritt.</p>\n" +
        "<p>Bitte bringen Sie ein Handtuch mit.</p></main>\n<footer>Impressum</footer>",
      '<nav><a href="/en/">Home</a> <a href="/de/">Deutsch</a></nav>\n<main><h1>The swimming pool</h1>\n' +
        "<p>The swimming pool is open every day. Admission is free for children under six.</p>\n" +
        "<p>Please bring a towel with you.</p></main>\n<footer>Legal notice</footer>",
    ],
  },
};
const FIELDS_OF_DRAFT = ["kind", "src_lang", "tgt_lang", "src", "tgt"];

const form = document.querySelector("#try form");
const fields = form.elements;
const takesPages = () => fields.kind.value === "pages";
let openRequest;
// What the reader had typed before an example took its place.
let draft;

function tell(message, isWarning) {
  byId("message").className = isWarning ? "warning" : "quiet";
  byId("message").textContent = message;
}

function fitFields() {
  for (const side of SIDES) {
    const chooser = fields[`${side}_name`];
    const code = fields[`${side}_lang`].value.trim().toLowerCase();
    const language = code.split(/[-_]/)[0];
    chooser.value = [...chooser.options].some((option) => option.value === language) ? language : "";
    // With a script in the code, the language's usual direction may be wrong.
    const isRightToLeft = code === language && "rtl" in chooser.selectedOptions[0].dataset;
    fields[side].dir = takesPages() ? "ltr" : isRightToLeft ? "rtl" : "auto";
    fields[side].rows = KINDS[fields.kind.value].rows;
    fields[side].labels[0].querySelector("span").textContent = takesPages() ? "HTML" : "text";
    chooser.closest(".controls").hidden = takesPages();
  }
}

// Says whether every field is filled, and else leads to the first that is not.
function checkFields() {
  const needed = SIDES.flatMap((side) => (takesPages() ? [fields[side]] : [fields[`${side}_lang`], fields[side]]));
  const empty = needed.find((field) => !field.value.trim());
  for (const field of needed) field.setAttribute("aria-invalid", field === empty);
  if (!empty) return true;
  const label = empty.getAttribute("aria-label") ?? empty.labels[0].textContent;
  tell(`${label} is empty. Type or paste something there, or press “Show an example”.`, true);
  empty.focus();
  return false;
}

function showAnswer(html) {
  // The daemon has drawn this, and has escaped all that came from the form.
  byId("answer").innerHTML = html;
  tell(byId("answer").firstElementChild.dataset.summary);
  for (const drawing of document.querySelectorAll("#answer > * > .drawing")) {
    const scroller = drawing.querySelector(".scroll");
    drawing.querySelector("details").open = scroller.scrollWidth > scroller.clientWidth;
  }
}

async function explain(signal) {
  const record = {};
  for (const side of SIDES) {
    record[`${side}_lang`] = fields[`${side}_lang`].value;
    record[side + KINDS[fields.kind.value].suffix] = fields[side].value;
  }
  const headers = { "Content-Type": "application/json" };
  const response = await fetch(location.pathname, { method: "POST", headers, body: JSON.stringify(record), signal });
  const text = await response.text();
  if (response.ok) showAnswer(text);
  else tell(text[0].toUpperCase() + text.slice(1), true);
}

function forgetAnswer() {
  openRequest?.abort();
  openRequest = null;
  byId("answer").replaceChildren();
  tell("");
}

form.addEventListener("submit", async (event) => {
  event.preventDefault();
  forgetAnswer();
  if (!checkFields()) return;
  const request = (openRequest = new AbortController());
  const warn = (message) => request === openRequest && tell(message, true);
  tell("Scoring…");
  const timers = [
    setTimeout(warn, SLOW_ANSWER_MILLISECONDS, "The daemon has not answered yet. Still waiting…"),
    setTimeout(() => request.abort(), ANSWER_TIMEOUT_MILLISECONDS),
  ];
  await explain(request.signal).catch(() => warn("The daemon does not answer. Press Explain to try again."));
  timers.forEach(clearTimeout);
});

form.addEventListener("input", ({ target }) => {
  if (target.matches("select")) fields[target.name.replace("_name", "_lang")].value = target.value;
  target.removeAttribute("aria-invalid");
  fitFields();
  if (byId("answer").hasChildNodes()) tell("The form has changed since this answer. Press Explain for a new one.");
});

byId("example").addEventListener("click", () => {
  const examples = Object.values(KINDS).flatMap((kind) => kind.example);
  if (SIDES.some((side) => fields[side].value.trim() && !examples.includes(fields[side].value))) {
    draft = FIELDS_OF_DRAFT.map((name) => [name, fields[name].value]);
    byId("restore").hidden = false;
  }
  [fields.src_lang.value, fields.tgt_lang.value] = ["zh", "en"];
  [fields.src.value, fields.tgt.value] = KINDS[fields.kind.value].example;
  fitFields();
  form.requestSubmit();
});

byId("restore").addEventListener("click", () => {
  for (const [name, value] of draft) fields[name].value = value;
  fitFields();
  forgetAnswer();
  fields.src.focus();
  byId("restore").hidden = true;
});

fitFields();
