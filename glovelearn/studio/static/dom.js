// Building the page. Text only ever becomes text nodes, so no name can turn into markup.

export const byId = (id) => document.getElementById(id);
export const all = (selector) => [...document.querySelectorAll(selector)];

export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

export function setText(id, text) {
  if (byId(id).textContent !== String(text)) byId(id).textContent = text;
}

const shown = new WeakMap();

// Build `parent`'s children again only when `data` has changed, which keeps focus and open menus as they are.
export function render(parent, data, build) {
  const key = JSON.stringify(data);
  if (shown.get(parent) === key) return;
  shown.set(parent, key);
  parent.replaceChildren(...build(data));
}

// `options` are [value, text] pairs.
export function setOptions(select, options, chosen = select.value) {
  render(select, options, () => options.map(([value, text]) => element("option", { value }, text)));
  if (options.some(([value]) => value === chosen) && select.value !== chosen) select.value = chosen;
}

export function showNotes(id, errors, warnings = []) {
  const paragraphs = (texts, className) =>
    [...new Set(texts.filter(Boolean))].map((text) => element("p", { className }, sentence(text)));
  render(byId(id), [errors, warnings], () => [...paragraphs(errors, "error"), ...paragraphs(warnings, "")]);
}

// A button for each gesture, and a field for a new one.
export function showGestures(id, labels, chosen, choose) {
  render(byId(id), [labels, chosen], () => {
    const field = element("input", { placeholder: "another…", ariaLabel: "Another gesture" });
    field.onkeydown = (event) => {
      if (event.key !== "Enter" || !field.value.trim()) return;
      const label = field.value.trim();
      field.value = "";
      choose(label);
    };
    const button = (label) =>
      element("button", { ariaPressed: String(label === chosen), onclick: () => choose(label) }, label);
    return [...labels.map(button), field];
  });
}

let toastTimer;

export function toast(text, isError = false, seconds = isError ? 10 : 4) {
  const box = byId("toast");
  box.textContent = sentence(text);
  box.className = isError ? "error" : "";
  box.togglePopover(false); // showing it anew puts it above an open dialog
  box.togglePopover(true);
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => box.togglePopover(false), 1000 * seconds);
}

// Messages are written to follow "error: ". One that starts with a file's name stays as it is.
const sentence = (text) => text.replace(/^[a-z]+ /, (word) => word[0].toUpperCase() + word.slice(1));

export const number = (value, digits = 0) => value.toLocaleString("en", { maximumFractionDigits: digits });
export const percent = (share, digits = 0) => `${(100 * share).toFixed(digits)}%`;
export const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;
export const inOrder = (names) => [...new Set(names)].sort(new Intl.Collator("en", { numeric: true }).compare);
export const isTyping = (event) => event.target.matches("input:not([type=range], [type=checkbox])");
