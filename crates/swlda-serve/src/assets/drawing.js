// Builds the parts of the page. The user's text only ever goes into text nodes and attributes.

const SVG = "http://www.w3.org/2000/svg";
const SVG_TAGS = new Set(["svg", "line", "path", "text"]);

/** @type {(tag: string, attributes?: object, ...children: (Node | string)[]) => Element} */
export function element(tag, attributes = {}, ...children) {
  const made = SVG_TAGS.has(tag) ? document.createElementNS(SVG, tag) : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

/** @type {(value: number | null) => string} */
function number(value) {
  return value === null ? "missing" : String(Number(value.toPrecision(4)));
}

/** A row's pictures and texts. @type {(card: object) => Element} */
export function figure(card) {
  const pictures = card.pictures.map((src) => element("img", { src, alt: card.name }));
  const texts = card.texts.flatMap(([heading, text]) => [element("dt", {}, heading), element("dd", {}, text)]);
  return element("figure", {}, ...pictures, element("figcaption", {}, card.name), element("dl", {}, ...texts));
}

/** The nearest rows of a class. @type {(cards: object[], features: object[]) => Element[]} */
export function nearest(cards, features) {
  if (cards.length === 0) return [element("p", {}, "This class has no other row.")];
  const isLong = ([, text]) => text.length > 20;
  if (cards.some((card) => card.pictures.length || card.texts.some(isLong))) return cards.map(figure);

  const line = (heading, cell) =>
    element("tr", {}, element("th", { scope: "row" }, heading), ...cards.map((card) => element("td", {}, cell(card))));
  const headings = new Set(cards.flatMap((card) => card.texts.map(([heading]) => heading)));
  const names = cards.map((card) => element("th", { scope: "col" }, card.name));
  const lines = [
    ...features.map(({ name }, at) => line(name, (card) => number(card.values[at]))),
    ...[...headings].map((heading) => line(heading, (card) => new Map(card.texts).get(heading) ?? "")),
  ];
  const widths = element("col", { width: "40%" });
  const head = element("thead", {}, element("tr", {}, element("td"), ...names));
  return [element("table", {}, widths, head, element("tbody", {}, ...lines))];
}

/** A row's value against the usual ones of both classes. @type {(feature: object, value: number | null) => Element} */
export function strip({ name, usual }, value) {
  const all = [...usual.flat(), ...(value === null ? [] : [value])];
  const [low, high] = [Math.min(...all), Math.max(...all)];
  const place = (at) => `${2 + (96 * (at - low)) / (high - low || 1)}%`;
  const lines = usual.map(([from, , to], side) => {
    const y = 5 + 8 * side;
    return element("line", { class: side ? "rival" : "given", x1: place(from), x2: place(to), y1: y, y2: y });
  });
  if (value !== null) {
    lines.push(element("line", { class: "mark", x1: place(value), x2: place(value), y1: 0, y2: 18 }));
  }
  const ranges = usual.map(([from, , to]) => `${number(from)} to ${number(to)}`);
  const description = `usually ${ranges[0]} in the given class, and ${ranges[1]} in the other`;
  const heading = element("p", {}, element("span", {}, name), element("b", {}, number(value)));
  return element("div", { class: "strip" }, heading, element("svg", { role: "img", "aria-label": description }, ...lines));
}

/** Errors found against rows checked. @type {(foundAt: number[], checked: number) => Element} */
export function chart(foundAt, checked) {
  const [left, right, top, bottom] = [34, 264, 20, 130];
  const [mostRows, mostErrors] = [Math.max(checked, 10), Math.max(foundAt.length, 5)];
  const x = (rows) => left + ((right - left) * rows) / mostRows;
  const y = (errors) => bottom - ((bottom - top) * errors) / mostErrors;
  const steps = foundAt.map((turn, before) => `H${x(turn - 1)}L${x(turn)} ${y(before + 1)}`).join("");
  const text = (words, x, y, anchor) => element("text", { x, y, "text-anchor": anchor }, String(words));
  return element(
    "svg",
    { viewBox: "0 0 272 152", role: "img", "aria-label": `${foundAt.length} errors found in ${checked} rows` },
    element("path", { d: `M${left} ${top}V${bottom}H${right}` }),
    element("path", { class: "curve", d: `M${left} ${bottom}${steps}H${x(checked)}` }),
    text("errors found", left, top - 8, "start"),
    text(mostErrors, left - 5, top + 5, "end"),
    text(0, left - 5, bottom + 4, "end"),
    text("rows checked", (left + right) / 2, bottom + 16, "middle"),
    text(mostRows, right, bottom + 16, "end"),
  );
}
