// The page keeps the choices, in the address after "#". The server keeps nothing between requests.
import { Options, amount, element, spelt } from "./options.js";

const $ = (selector) => document.querySelector(selector);
const listed = new Intl.ListFormat("en-GB");
const earlier = [];
let model, options, state, completion;
let view = { given: new Map() }; // once it is completed, also `by` and `seed`
let queue = Promise.resolve(), waiting = 0;

async function ask(path, given, more) {
  const post = given && {
    method: "POST",
    headers: { "Content-Type": "application/json" },
    body: JSON.stringify({ given: Object.fromEntries(given), ...more }),
  };
  const response = await fetch(`api/${path}`, post).catch(() => {
    throw new Error("The server does not answer. Try again in a moment.");
  });
  if (response.ok) return response.json();
  const refusal = await response.json().catch(() => ({ detail: response.statusText }));
  throw new Error(`That did not work: ${refusal.detail}`);
}

// Actions take turns, so that each quick click builds on the one before it.
function act(action) {
  waiting++;
  document.body.ariaBusy = true;
  queue = queue.then(async () => {
    try {
      $("#error").hidden = true;
      await action();
    } catch (error) {
      Object.assign($("#error"), { hidden: false, textContent: error.message });
      if (state) draw();
    }
    document.body.ariaBusy = --waiting > 0;
  });
}

const without = (given, names) => new Map([...given].filter(([name]) => !names.includes(name)));

function label(name, value) {
  if (value === true) return name;
  return value === false ? `no ${name}` : `${name}: ${spelt(value)}`;
}

function products(count) {
  if (count === null) return "";
  if (count.length > 15) return `about ${count[0]}.${count.slice(1, 3)} × 10${raised(count.length - 1)} products`;
  return `${amount(Number(count))} product${count === "1" ? "" : "s"}`;
}

const raised = (number) => [...String(number)].map((digit) => "⁰¹²³⁴⁵⁶⁷⁸⁹"[digit]).join("");

function draw() {
  options.draw(state, view.given, completion?.assignment);
  const counted = model.weighted ? "Probabilities, given the evidence" : products(state.count);
  $("#count").textContent = state.consistent ? counted : "Nothing fits these choices";
  const prices = completion ? [completion.price ?? []].flat() : [...new Set(state.price)];
  $("#price").textContent = prices.length ? `Price ${prices.map(amount).join(" – ")}` : "";
  $("#undo").disabled = !earlier.length && !view.given.size && !view.by;
  $("#link").textContent = "Copy link";
  $("#choices").replaceChildren();
  for (const [name, value] of view.given) {
    const chip = element("button", $("#choices"), label(name, value));
    chip.ariaLabel = `Remove ${chip.textContent}`;
    chip.onclick = () => act(() => go({ given: without(view.given, [name]) }).then(() => $("#undo").focus()));
  }
  for (const button of document.querySelectorAll("[data-by]")) {
    button.dataset.state = button.dataset.by === view.by ? "filled" : "open";
  }
  if (!options.large && !model.weighted) drawAlternatives(view).catch(() => {}); // without them, the page is still right
}

// What each choice could be changed to, and at what price. That takes a request for each, so it comes after the rest.
async function drawAlternatives(shown) {
  for (const name of [...shown.given.keys()].reverse()) {
    const freed = await ask("state", without(shown.given, [name]));
    if (view !== shown || waiting) return;
    options.drawAlternatives(name, freed, shown.given);
  }
}

async function show(next) {
  const { given, by, seed } = next;
  [state, completion] = await Promise.all([ask("state", given), by && ask("complete", given, { by, seed })]);
  view = next;
  // A new address costs the browser more than the whole drawing does, so it waits until the frame is out.
  requestAnimationFrame(() => setTimeout(writeAddress));
}

function writeAddress() {
  const { given, by, seed } = view;
  const link = given.size || by ? `#${encodeURIComponent(JSON.stringify({ given: [...given], by, seed }))}` : "";
  if (link !== location.hash) history.replaceState(null, "", location.pathname + location.search + link);
}

async function go(next) {
  const last = view;
  await show(next);
  earlier.push(last);
  draw();
}

async function undo() {
  // A page that was opened from a link has no earlier views, so it takes back the link's last step.
  await show(earlier.at(-1) ?? { given: view.by ? view.given : new Map([...view.given].slice(0, -1)) });
  earlier.pop();
  draw();
}

async function pick({ name }, value, toggles) {
  if (value === undefined || (toggles && view.given.get(name) === value)) return go({ given: without(view.given, [name]) });
  const group = value === true ? options.rivalry(name) : undefined;
  const rivals = [...view.given].filter(([other, own]) => group && own === true && options.rivalry(other) === group);
  const kept = without(view.given, [name, ...rivals.map(([other]) => other)]);
  const choose = (undone) => go({ given: without(kept, undone).set(name, value) });
  if (state.options[name].includes(value)) return choose([]);
  const { possible, reason, repairs } = await ask("explain", kept, { name, value });
  if (possible) return choose([]);
  const choices = (names) => listed.format(names.map((other) => `“${label(other, kept.get(other))}”`));
  $("#wish").textContent = `“${label(name, value)}” is ruled out`;
  $("#reason").textContent = repairs.length ? `It does not go with ${choices(reason)}.` : "No other choice makes it possible.";
  $("#repairs").replaceChildren();
  for (const repair of repairs) {
    element("button", $("#repairs"), `Take it, and undo ${choices(repair)}`).onclick = () => {
      $("dialog").close();
      act(() => choose(repair));
    };
  }
  draw();
  $("dialog").showModal();
}

async function followLink(hash) {
  try {
    const { given, by, seed } = JSON.parse(decodeURIComponent(hash.slice(1)) || '{"given": []}');
    await show({ given: new Map(given), by, seed });
  } catch (error) {
    await show(view);
    throw new Error(`This link is damaged, or is for another version of the model. ${error.message}`);
  }
  draw();
}

function download() {
  const decided = Object.entries(state.options).filter(([, values]) => values.length === 1);
  const values = completion?.assignment ?? Object.fromEntries(decided.map(([name, [value]]) => [name, value]));
  const href = URL.createObjectURL(new Blob([JSON.stringify(values, null, 2)], { type: "application/json" }));
  Object.assign(document.createElement("a"), { href, download: "configuration.json" }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

async function copyLink() {
  writeAddress();
  try {
    await navigator.clipboard.writeText(location.href);
    $("#link").textContent = "Copied";
  } catch {
    prompt("Copy this link:", location.href); // browsers keep the clipboard from a page without HTTPS
  }
}

act(async () => {
  model = await ask("model");
  document.title = $("#title").textContent = model.title;
  options = new Options($("#options"), model, (...wish) => act(() => pick(...wish)));
  if (model.weighted) $("#heading").textContent = "Evidence";
  if (model.weighted || model.maximise) $("[data-by=price]").textContent = model.weighted ? "Most probable" : "Best";
  $("[data-by=price]").hidden = !model.priced && !model.weighted;
  $("[data-by=defaults]").hidden = !Object.keys(model.defaults).length;
  for (const button of document.querySelectorAll("[data-by]")) {
    const { by } = button.dataset;
    const seed = () => (by === "chance" ? Math.floor(Math.random() * 2 ** 31) : undefined);
    button.onclick = () => act(() => go({ given: view.given, by, seed: seed() }));
  }
  $("#search").oninput = () => ($("#nothing").hidden = options.search($("#search").value));
  $("#undo").onclick = () => act(undo);
  $("#reset").onclick = () => act(() => go({ given: new Map() }));
  $("#download").onclick = () => act(download);
  $("#link").onclick = copyLink;
  addEventListener("hashchange", ({ newURL }) => act(() => followLink(new URL(newURL).hash)));
  await followLink(location.hash);
});
