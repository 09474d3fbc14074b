// The list of options. It is built once, and a click then touches only what has changed.
// A model's names and values enter the page only as text, never as markup.

const MOST_BUTTONS = 24; // a variable with more whole numbers than this gets a number field
const LARGE = 150; // variables, from which quick layout matters more than balanced columns
const BLOCK = 24; // rows or cards that are skipped together when out of sight; each block costs a little in every frame
const DEEPEST = 8; // levels of indentation that leave room for a name on a phone
const SPOKEN = { forced: "forced", filled: "suggested", out: "ruled out" };

export const amount = new Intl.NumberFormat("en", { minimumFractionDigits: 2, trailingZeroDisplay: "stripIfInteger" }).format;
export const spelt = (value) => (value === true ? "Yes" : value === false ? "No" : String(value ?? "None"));

export function element(tag, parent, text = "", className = "") {
  const made = parent.appendChild(document.createElement(tag));
  made.textContent = text;
  if (className) made.className = className;
  return made;
}

const gcd = (a, b) => (b ? gcd(b, a % b) : a);

function same(one, other) {
  if (!Array.isArray(one) || !Array.isArray(other)) return one === other;
  if (one.length !== other.length) return false;
  for (let place = 0; place < one.length; place++) {
    if (one[place] !== other[place] && !same(one[place], other[place])) return false;
  }
  return true;
}

function blockIn(parent) {
  const last = parent.lastChild;
  return last && last.childElementCount < BLOCK ? last : element("div", parent, "", "block");
}

function spans(numbers) {
  const runs = [];
  for (const number of [...numbers].sort((a, b) => a - b)) {
    const last = runs.at(-1);
    if (last && (last.from === last.to || number - last.to === last.step)) {
      Object.assign(last, { step: number - last.to, to: number });
    } else runs.push({ from: number, to: number });
  }
  const texts = runs.slice(0, 8).map(({ from, to, step }) => {
    if (from === to) return from;
    return to - from === step ? `${from}, ${to}` : `${from} to ${to}${step > 1 ? ` in steps of ${step}` : ""}`;
  });
  return texts.join(", ") + (runs.length > 8 ? ", …" : "");
}

function percent(share) {
  if (share > 0 && share < 0.001) return "< 0.1%";
  return share < 1 && share > 0.999 ? "> 99.9%" : `${(100 * share).toFixed(1)}%`;
}

class Row {
  constructor(variable, card, depth, model, pick) {
    const { name, values, feature } = variable;
    Object.assign(this, { variable, name, card, model, cells: [], field: null, facts: null });
    this.rivalry = feature?.kind === "alternative" ? feature.group : undefined;
    this.words = name.toLowerCase();
    this.node = element("div", blockIn(card), "", "row");
    this.node.dataset.name = name;
    this.node.role = "group";
    this.node.ariaLabel = name;
    if (depth) this.node.style.setProperty("--depth", Math.min(depth, DEEPEST));
    const add = (parent, value, label) => {
      const button = element("button", parent);
      element("span", button, label);
      button.dataset.value = value;
      button.onclick = () => pick(variable, value, true);
      this.cells.push({ value, button, note: element("small", button) });
    };
    if (feature && !model.weighted && values.length === 2 && values.every((x) => typeof x === "boolean")) {
      this.node.classList.add("feature", feature.kind);
      add(this.node, true, name);
      if (feature.kind !== "mandatory") add(this.node, false, "No");
      return;
    }
    element("h2", this.node, name);
    const box = element("div", this.node, "", model.weighted ? "values bars" : "values");
    if (!model.weighted && values.filter(Number.isInteger).length > MOST_BUTTONS) {
      const field = (this.field = element("input", box));
      const numbers = values.filter(Number.isInteger).sort((a, b) => a - b);
      const step = numbers.reduce((common, number) => gcd(common, number - numbers[0]), 0);
      Object.assign(field, { type: "number", ariaLabel: name, min: numbers[0], max: numbers.at(-1), step });
      field.onchange = () => pick(variable, field.value === "" ? undefined : Number(field.value), false);
      this.open = element("small", box);
    }
    const listed = values.filter((value) => !this.field || !Number.isInteger(value));
    for (const value of listed) add(box, value, spelt(value));
    this.words += `\n${listed.map(spelt).join("\n").toLowerCase()}`;
  }

  priceNote(ranges) {
    const least = ranges.reduce((low, range) => Math.min(low, range[0]), Infinity);
    const greatest = ranges.reduce((high, range) => Math.max(high, range[1]), -Infinity);
    if (least === greatest) return amount(least);
    return this.model.maximise ? `up to ${amount(greatest)}` : `from ${amount(least)}`;
  }

  // `switchable` says that the row's own choice, or a rival's, is what hides its other values.
  draw(state, given, filled, switchable) {
    const { name } = this;
    const facts = [
      state.options[name], state.prices?.[name], state.probabilities?.[name], given.get(name), filled?.[name], switchable,
    ];
    if (!this.field && same(facts, this.facts)) return; // a field may hold a number that was refused
    this.facts = facts;
    this.redraw(...facts);
  }

  redraw(options, prices, shares, chosen, suggested, switchable) {
    const places = new Map(options.map((value, place) => [value, place]));
    for (const cell of this.cells) {
      const place = places.get(cell.value);
      let status = "open";
      if (chosen === cell.value) status = "chosen";
      else if (place === undefined) status = switchable ? "other" : "out";
      else if (options.length === 1) status = "forced";
      else if (suggested === cell.value) status = "filled";
      const share = shares?.[place] ?? 0;
      let note = prices ? "\u00a0" : "";
      if (shares) note = percent(share);
      else if (prices && place !== undefined && status !== "forced") note = this.priceNote([prices[place]]);
      if (status !== cell.status) {
        cell.status = cell.button.dataset.state = status;
        cell.button.ariaPressed = status === "chosen";
        cell.button.title = SPOKEN[status] ?? "";
      }
      if (note !== cell.text) {
        cell.text = cell.note.textContent = note;
        if (this.model.weighted) cell.button.style.setProperty("--share", `${100 * share}%`);
      }
    }
    if (this.field) {
      const numbers = options.filter(Number.isInteger);
      const implied = options.length === 1 ? options[0] : suggested;
      // Alternatives arrive late, and must not overwrite what is being typed.
      if (switchable || chosen === undefined) this.field.value = Number.isInteger(chosen) ? chosen : "";
      this.field.placeholder = implied ?? "";
      const isOpen = chosen !== undefined || implied === undefined;
      this.field.dataset.state = isOpen ? "open" : options.length > 1 ? "filled" : "forced";
      const price = prices?.length ? ` · ${this.priceNote(prices)}` : "";
      this.open.textContent = `${switchable ? "Chosen" : "Open"}: ${spans(numbers) || "no number"}${price}`;
    }
  }
}

export class Options {
  // Each branch below the root of a feature tree gets a card, and the root shares one with its leaves.
  constructor(container, model, pick) {
    this.rows = new Map();
    this.large = container.classList.toggle("large", model.variables.length > LARGE);
    container.classList.toggle("tree", model.variables.some((variable) => variable.feature));
    const children = new Map();
    for (const variable of model.variables) {
      const parent = variable.feature?.parent ?? null;
      if (!children.has(parent)) children.set(parent, []);
      children.get(parent).push(variable);
    }
    const below = ({ name }) => children.get(name) ?? [];
    const add = (variable, card, depth) => this.rows.set(variable.name, new Row(variable, card, depth, model, pick));
    for (const root of children.get(null) ?? []) {
      const own = element("section", blockIn(container));
      add(root, own, 0);
      for (const branch of below(root)) {
        const pending = [below(branch).length ? [branch, element("section", blockIn(container)), 0] : [branch, own, 1]];
        while (pending.length) {
          const [variable, card, depth] = pending.pop();
          add(variable, card, depth);
          for (const child of [...below(variable)].reverse()) pending.push([child, card, depth + 1]);
        }
      }
    }
  }

  // The group in which selecting this feature deselects the others, if there is one.
  rivalry(name) {
    return this.rows.get(name)?.rivalry;
  }

  draw(state, given, filled) {
    const taken = new Set([...given].filter(([, value]) => value === true).map(([name]) => this.rivalry(name)));
    taken.delete(undefined);
    this.rows.forEach((row, name) => row.draw(state, given, filled, given.has(name) || taken.has(row.rivalry)));
  }

  // Draws what could replace one choice, from the `state` that holds without that choice.
  drawAlternatives(name, state, given) {
    const group = given.get(name) === true ? this.rivalry(name) : undefined;
    for (const [other, row] of this.rows) {
      if (other === name || (group && !given.has(other) && row.rivalry === group)) row.draw(state, given);
    }
  }

  // Shows the matches with what is above and below them in the tree, and returns whether there are any.
  search(text) {
    const wanted = text.trim().toLowerCase(), shown = new Set();
    const parent = (row) => this.rows.get(row.variable.feature?.parent);
    for (const row of this.rows.values()) if (row.words.includes(wanted) || shown.has(parent(row))) shown.add(row);
    for (const row of shown) if (parent(row)?.card === row.card) shown.add(parent(row));
    const parts = ({ node, card }) => [node, node.parentNode, card, card.parentNode];
    const visible = new Set([...shown].flatMap(parts));
    for (const part of new Set([...this.rows.values()].flatMap(parts))) part.hidden = !visible.has(part);
    return shown.size > 0;
  }
}
