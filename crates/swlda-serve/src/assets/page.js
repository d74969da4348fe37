// Shows the server's state, and sends it the reviewer's actions. It keeps no answers of its own.

import { chart, element, figure, nearest, strip } from "./drawing.js";

const MOST_MATCHES = 50;
const FEWEST_FOR_A_GUESS = 20;
const KEYS = { y: "keep", n: "change", o: "other", "/": "other", d: "drop", u: "unsure", z: "undo" };

/** @type {(id: string) => HTMLElement} */
const part = (id) => document.getElementById(id);
/** @type {(count: number, noun: string) => string} */
const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

let state = null;
// A key that is pressed before the next row shows must not answer for that row.
let isWaiting = false;
let matches = [];
let chosen = 0;

/** @type {(action?: object) => Promise<void>} */
async function send(action) {
  if (isWaiting) return;
  isWaiting = true;
  try {
    const response = await (action ? fetch("act", { method: "POST", body: JSON.stringify(action) }) : fetch("state"));
    if (!response.ok) throw new Error(response.statusText);
    state = await response.json();
    show();
  } catch {
    showFailure("swlda does not answer, so that may not have been saved. Your earlier answers are safe.");
  } finally {
    isWaiting = false;
  }
}

/** @type {(message: string | null) => void} */
function showFailure(message) {
  part("failure").hidden = !message;
  part("failure").textContent = message ?? "";
}

function show() {
  const { question, is_finished: isFinished } = state;
  document.title = `${state.title} · swlda review`;
  part("title").textContent = `Review of ${state.title}`;
  part("saved").textContent = lastAnswer();
  showFailure(state.failure);
  showProgress();

  const isAsking = question !== null && !isFinished;
  part("question").hidden = !isAsking;
  part("ending").hidden = isAsking;
  part("ending").textContent = isFinished
    ? `Your answers are in ${state.file}. “swlda relabel” writes a corrected copy of the data.`
    : "Every row has an answer.";
  part("answers").hidden = isFinished;
  for (const id of ["keep", "change", "other", "drop", "unsure"]) part(id).disabled = !isAsking;
  for (const id of ["sampling", "finish"]) part(id).hidden = isFinished;
  part("undo").disabled = isFinished || !state.last;
  if (isAsking) showQuestion(question);
}

/** @type {() => string} */
function lastAnswer() {
  const { last, classes, file } = state;
  if (!last) return `Answers are saved in ${file}`;
  if (last.class === null) return `Saved: ${last.name} ${last.is_dropped ? "is dropped" : "is unsure"}`;
  if (last.class === last.given) return `Saved: ${last.name} stays “${classes[last.class]}”`;
  return `Saved: ${last.name} is “${classes[last.class]}”, not “${classes[last.given]}”`;
}

/** @type {(question: object) => void} */
function showQuestion({ card, classes, features, nearest: rows }) {
  const [given, rival] = classes.map((at) => `“${state.classes[at]}”`);
  part("asking").replaceChildren("Is this ", element("span", { class: "given" }, given), "?");
  part("own").replaceChildren(figure(card));
  const strips = features.map((feature, at) => strip(feature, card.values[at]));
  const legend = element("p", { class: "legend" }, `The mark is this row. The upper bar spans most rows of ${given}, and the lower most of ${rival}.`);
  part("strips").replaceChildren(...strips, ...(strips.length ? [legend] : []));

  part("given-heading").replaceChildren("Nearest in its given class, ", element("span", {}, given));
  part("rival-heading").replaceChildren("Nearest in the likeliest other, ", element("span", {}, rival));
  part("given-rows").replaceChildren(...nearest(rows[0], features));
  part("rival-rows").replaceChildren(...nearest(rows[1], features));
  part("keep").lastElementChild.textContent = `Yes, keep ${given}`;
  part("change").lastElementChild.textContent = `No, it is ${rival}`;
}

function showProgress() {
  const { remaining, checked } = state;
  part("found").textContent = `${counted(state.found, "error")} in ${counted(checked, "row")} checked`;
  part("chart").replaceChildren(chart(state.found_at, checked));
  part("period").value = state.spot_check_period;
  if (!remaining) {
    part("remaining").textContent = "No estimate of what is left";
    part("interval").textContent = "It needs spot checks.";
    return;
  }
  const [low, high] = remaining.interval.map((limit) => limit.toLocaleString("en"));
  part("remaining").textContent = `${low} to ${high} wrong labels left`;
  part("interval").textContent =
    `A 95% interval for a table of ${counted(state.rows, "row")}, from ${counted(state.spot_checks, "spot check")}. ` +
    (state.spot_checks < FEWEST_FOR_A_GUESS ? "" : `The best guess is ${Math.round(remaining.count)}.`);
}

/** @type {(at: number) => void} */
function label(at) {
  part("search").close();
  send({ action: "label", row: state.question.row, class: at });
}

/** Lists the classes that hold the query: an exact match first, and then those that start with it. */
function findMatches() {
  const query = part("query").value.trim().toLowerCase();
  const names = state.classes.map((name) => name.toLowerCase());
  const rank = (at) => (names[at] === query ? 0 : names[at].startsWith(query) ? 1 : 2);
  matches = [...names.keys()].filter((at) => names[at].includes(query));
  matches = matches.sort((a, b) => rank(a) - rank(b)).slice(0, MOST_MATCHES);
  choose(0);
}

/** @type {(place: number) => void} */
function choose(place) {
  chosen = Math.max(0, Math.min(place, matches.length - 1));
  const options = matches.map((at, index) => {
    const attributes = { id: `match-${index}`, role: "option", "aria-selected": index === chosen };
    const option = element("li", attributes, state.classes[at]);
    option.onclick = () => label(at);
    return option;
  });
  part("matches").replaceChildren(...(options.length ? options : [element("li", {}, "No class has that name.")]));
  part("query").setAttribute("aria-activedescendant", `match-${chosen}`);
  options[chosen]?.scrollIntoView({ block: "nearest" });
}

part("keep").onclick = () => label(state.question.classes[0]);
part("change").onclick = () => label(state.question.classes[1]);
part("drop").onclick = () => send({ action: "drop", row: state.question.row });
part("unsure").onclick = () => send({ action: "unsure", row: state.question.row });
part("undo").onclick = () => send({ action: "undo" });
part("finish").onclick = () => send({ action: "finish" });
part("period").onchange = () => send({ action: "spot_checks", period: Number(part("period").value) });
part("cancel").onclick = () => part("search").close();
part("other").onclick = () => {
  if (isWaiting) return;
  part("query").value = "";
  part("search").showModal();
  findMatches();
};
part("query").oninput = findMatches;
part("query").onkeydown = (event) => {
  const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (step) choose(chosen + step);
  else if (event.key === "Enter" && matches.length && !event.isComposing) label(matches[chosen]);
  else return;
  event.preventDefault();
};
document.onkeydown = (event) => {
  const id = KEYS[event.key?.toLowerCase()];
  const isPlain = !(event.ctrlKey || event.metaKey || event.altKey || event.repeat);
  if (!id || !isPlain || !state || part("search").open) return;
  event.preventDefault();
  part(id).click();
};

send();
