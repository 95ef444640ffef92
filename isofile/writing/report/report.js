// Shows the step behind a figure. page.py describes the data. Text is only ever set as text.
"use strict";
const { steps, phrases, lists } = JSON.parse(document.getElementById("steps").textContent);
const panel = document.getElementById("explanation");
const FIGURE = "[data-step]";
const AT_ONCE = 200;
let trail = [];
let chosen = null;

function stepAt(place) {
  const text = (parts, separator) => parts.map((part) => phrases[part]).join(separator);
  const [title, address, lines, link] = steps[place];
  const own = { title: text(title, ", "), address: text(address, " "), lines: text(lines, ", ") };
  if (lines.length) return { ...own, operands: lists[link] };
  const first = stepAt(link);
  return { ...own, lines: `restates ${first.title}\n${first.lines}`, operands: first.operands };
}

function add(parent, tag, text = "", className = "") {
  return parent.appendChild(Object.assign(document.createElement(tag), { textContent: text, className }));
}

function addButton(parent, text, action, className) {
  const button = add(parent, "button", text, className);
  button.addEventListener("click", action);
  return button;
}

function addOperands(places) {
  const buttons = places.slice(0, AT_ONCE).map((place) => {
    const { title, lines } = stepAt(place);
    const button = addButton(panel, title, () => show([...trail, place]), "operand");
    add(button, "small", lines.split("\n")[0]);
    button.dataset.operand = place;
    return button;
  });
  if (places.length > AT_ONCE) {
    const more = addButton(panel, `${places.length - AT_ONCE} more`, () => {
      more.remove();
      addOperands(places.slice(AT_ONCE))[0].focus();
    });
  }
  return buttons;
}

function show(places) {
  trail = places;
  const step = stepAt(trail.at(-1));
  panel.replaceChildren();
  const actions = add(panel, "div", "", "actions");
  if (trail.length > 1) addButton(actions, "Back", back);
  const shown = document.querySelector(`main [data-step="${trail.at(-1)}"]`);
  if (trail.length > 1 && shown) addButton(actions, "Show in its table", () => choose(shown, "center"));
  addButton(actions, "Close", close);
  const title = Object.assign(add(panel, "h2", step.title), { id: "explained", tabIndex: -1 });
  add(panel, "p", step.lines, "working");
  if (step.address) add(panel, "p", `Table, row and column: ${step.address}`, "note");
  if (step.operands.length) add(panel, "h3", "It rests on");
  addOperands(step.operands);
  panel.hidden = false;
  document.body.classList.add("explaining");
  title.focus();
}

function back() {
  const left = trail.at(-1);
  show(trail.slice(0, -1));
  panel.querySelector(`[data-operand="${left}"]`)?.focus();
}

// The panel narrows the page, which must not carry the figure out of sight.
function keepingInPlace(figure, change) {
  const { top } = figure.getBoundingClientRect();
  change();
  scrollBy(0, figure.getBoundingClientRect().top - top);
}

function choose(figure, block) {
  chosen?.classList.remove("chosen");
  chosen = figure;
  figure.classList.add("chosen");
  figure.scrollIntoView({ block });
}

function explain(figure) {
  keepingInPlace(figure, () => show([Number(figure.dataset.step)]));
  choose(figure, "nearest");
}

function close() {
  keepingInPlace(chosen, () => {
    panel.hidden = true;
    document.body.classList.remove("explaining");
  });
  chosen.classList.remove("chosen");
  focusOn(chosen);
}

// A table is one stop for the Tab key, and the arrow keys move within it.
function focusOn(figure) {
  figure.closest("table")?.querySelector("[tabindex]")?.removeAttribute("tabindex");
  figure.tabIndex = 0;
  figure.focus();
}

function figuresIn(element) {
  return [element, ...element.querySelectorAll(FIGURE)].filter((figure) => figure.matches(FIGURE) && figure.offsetParent);
}

function neighbor(figure, key) {
  const table = figure.closest("table");
  if (!table) return undefined;
  const by = key === "ArrowLeft" || key === "ArrowUp" ? -1 : 1;
  const isAcross = key === "ArrowLeft" || key === "ArrowRight";
  const cell = figure.closest("td");
  const figures = isAcross ? figuresIn(table) : [...table.rows].flatMap((row) => figuresIn(row.cells[cell.cellIndex]));
  return figures[figures.indexOf(figure) + by];
}

document.addEventListener("click", ({ target }) => {
  const figure = target.closest(FIGURE);
  if (figure) explain(figure);
});

document.addEventListener("keydown", (event) => {
  const { key, target } = event;
  if (event.altKey || event.ctrlKey || event.metaKey) return;
  if (key === "Escape" && !panel.hidden) close();
  else if (key === "Backspace" && panel.contains(target) && trail.length > 1) back();
  else if (target.matches(FIGURE) && (key === "Enter" || key === " ")) explain(target);
  else if (target.matches(FIGURE) && key.startsWith("Arrow")) focusOn(neighbor(target, key) ?? target);
  else return;
  event.preventDefault();
});

for (const group of document.querySelectorAll(".headlines div, table")) {
  group.querySelector(`${FIGURE}:not(del)`)?.setAttribute("tabindex", 0);
}
document.body.classList.add("live");
document.getElementById("hint").hidden = false;
