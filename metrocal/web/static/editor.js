// The editor. It sends each change to the server, and shows what comes back. It computes nothing.

import * as faults from "./faults.js";
import { Outbox } from "./outbox.js";
import * as grid from "./sheet.js";

const byId = (id) => document.getElementById(id);
const [editor, form, results, state] = ["editor", "form", "results", "state"].map(byId);
const PLOTS_AFTER = 350; // ms; drawing would hold up the next edit
let firstRow = 1;
let plotsTimer = null;
let whenSaved = null;
let isFirstAnswer = true;

function alertOf(id) {
  for (const each of ["offline", "conflict"]) byId(each).hidden = each !== id;
  results.classList.toggle("is-stale", Boolean(id));
  if (id) state.textContent = "";
}

/** What was typed and is not saved yet goes into the fields again. */
function retype(edits) {
  for (const edit of edits) {
    if (edit.typed !== undefined && byId(edit.id)) byId(edit.id).value = edit.typed;
  }
}

/** An entry is known by its place in its list, so none may be edited until a removal has been drawn. */
function holdLists(edits) {
  for (const { what, place, id } of edits) {
    if (what !== "remove" || typeof place.at(-1) !== "number") continue;
    const list = JSON.stringify(place.slice(0, -1)).slice(0, -1);
    for (const control of form.querySelectorAll("[data-place]")) {
      if (control.id !== id && JSON.stringify(placeOf(control)).startsWith(`${list},`)) control.inert = true;
    }
  }
}

function rebuild(html) {
  const { id, value, selectionStart, selectionEnd } = document.activeElement;
  const opened = [...form.querySelectorAll("details[open]")].map((fold) => fold.id);
  const scrolled = [...form.querySelectorAll(".scrolls")].map((each) => [each.scrollLeft, each.scrollTop]);
  form.innerHTML = html;
  for (const fold of opened.map(byId).filter(Boolean)) fold.open = true;
  form.querySelectorAll(".scrolls").forEach((each, index) => each.scrollTo(...(scrolled[index] ?? [0, 0])));
  retype(outbox.edits);
  holdLists(outbox.edits);
  const active = id && form.contains(byId(id)) ? byId(id) : null;
  if (!active) return;
  active.hidden = false;
  active.focus({ preventScroll: true });
  if (typeof selectionStart !== "number") return;
  if (active.value === value.trim() || active.matches("[data-unit]")) active.value = value;
  active.setSelectionRange(selectionStart, selectionEnd);
}

async function showBudget() {
  const [choice, place] = [byId("point"), byId("budget")];
  if (!choice) return;
  const address = choice.value;
  let html = ""; // another point's budget must not stay under this one's name
  try {
    const response = await fetch(address);
    if (response.ok) html = await response.text();
  } catch {
    outbox.add({ what: "look" }); // it tells that the server is down, and asks until it answers
  }
  if (address === choice.value) place.innerHTML = html;
}

function showResults(html) {
  const chosen = byId("point")?.dataset.chosen;
  results.innerHTML = html;
  if (chosen && byId("point")?.options[chosen]) {
    byId("point").selectedIndex = byId("point").dataset.chosen = chosen;
  }
  plotsTimer = setTimeout(() => {
    for (const image of results.querySelectorAll("[data-source]")) image.src = image.dataset.source;
    showBudget();
  }, PLOTS_AFTER);
}

function goToTheField() {
  const holder = location.hash && faults.holderOf(form, decodeURIComponent(location.hash.slice(1)));
  if (!holder) return;
  faults.reveal(holder);
  holder.querySelector("input, select, textarea, button")?.focus();
  holder.scrollIntoView({ block: "center" });
}

function listed(edits) {
  return edits.filter((edit) => edit.what !== "look").map((edit) => {
    const control = byId(edit.id);
    const names = [control?.labels?.[0]?.textContent ?? control?.getAttribute("aria-label")];
    for (let set = control?.closest("fieldset"); set; set = set.parentElement.closest("fieldset")) {
      names.unshift(set.querySelector("legend").textContent);
    }
    const line = document.createElement("li");
    line.textContent = [names.join(" › "), edit.text ?? edit.file?.name].filter(Boolean).join(": ");
    return line;
  });
}

function offerColumns(sheets) {
  const names = Object.values(sheets).flatMap((read) => Object.values(read.columns).map((column) => column.name));
  byId("columns").replaceChildren(...[...new Set(names)].map((name) => new Option("", name)));
}

const outbox = new Outbox(editor.dataset, {
  options: () => ({ start: firstRow }),
  waiting() {
    clearTimeout(plotsTimer);
    results.setAttribute("aria-busy", "true");
    state.textContent = state.dataset.saving;
  },
  answered(answer) {
    alertOf(null);
    for (const what of ["columns", "rows", "figures"].filter((each) => answer[`forgot_${each}`])) {
      byId(`forgot-${what}`).hidden = false;
      byId(`forgot-${what}`).scrollIntoView({ block: "nearest" });
    }
    if (answer.cleared_readings) byId("cleared-readings").hidden = false;
    if (answer.form) rebuild(answer.form);
    for (const sheet of form.querySelectorAll(".sheet")) {
      if (answer.sheets[sheet.dataset.sheet]) grid.show(sheet, answer.sheets[sheet.dataset.sheet]);
    }
    offerColumns(answer.sheets);
    if (!outbox.isEmpty) return;
    faults.show(form, editor.dataset.name, answer);
    showResults(answer.results);
    results.setAttribute("aria-busy", "false");
    state.textContent = state.dataset.saved;
    if (isFirstAnswer) goToTheField();
    isFirstAnswer = false;
    if (whenSaved && !answer.faults.length) location.href = whenSaved;
    whenSaved = null;
  },
  refused(text, batch) {
    const typed = batch.filter((edit) => edit.typed).map((edit) => `“${edit.typed}”`);
    byId("refused").textContent = [text, ...typed].join(" ");
    byId("refused").hidden = false;
    results.classList.add("is-stale");
    state.textContent = "";
    if (batch.some((edit) => edit.what !== "look")) outbox.add({ what: "look", rebuilds: true });
  },
  conflict(edits) {
    byId("conflict").querySelector("ul").replaceChildren(...listed(edits));
    alertOf("conflict");
  },
  notApplied(edits) {
    byId("not-applied").querySelector("ul").replaceChildren(...listed(edits));
    byId("not-applied").hidden = !listed(edits).length;
  },
  offline: () => alertOf("offline"),
});

function send(control, edit) {
  byId("refused").hidden = true;
  if (["role", "unit"].includes(edit.what)) byId("forgot-columns").hidden = true;
  if (edit.what === "leave-out") byId("forgot-rows").hidden = true;
  if (edit.what !== "look") byId("cleared-readings").hidden = true;
  outbox.add({ id: control?.id, ...edit });
  holdLists([{ id: control?.id, ...edit }]);
}

const placeOf = (control) => JSON.parse(control.dataset.place);
const inGrid = (control) => ({ place: grid.placeOf(control), column: grid.columnOf(control) });

function textOf(control) {
  if (control.validity.badInput) return "?"; // a browser does not tell what an impossible date says
  if (!control.matches("[data-end]")) return control.value;
  return [...control.parentElement.querySelectorAll("input")].map((end) => end.value).join(";");
}

form.addEventListener("input", ({ target }) => {
  const typed = target.value;
  if (target.matches("[data-cell]")) {
    const rebuilds = grid.isAtTheEdge(target);
    send(target, { what: "cell", ...inGrid(target), row: grid.rowOf(target), text: typed, typed, rebuilds });
  } else if (target.matches("[data-unit]")) {
    send(target, { what: "unit", ...inGrid(target), text: typed, typed });
  } else if (target.matches("[data-place]:not([type=file])")) {
    const rebuilds = target.matches("[data-rebuilds]") || placeOf(target).some((step) => step === "sheet");
    send(target, { what: "set", place: placeOf(target), text: textOf(target), typed, rebuilds });
  }
});

// A date that is impossible, or only begun, has no value, and so its typing raises no event.
let dateOnEntry = null;
form.addEventListener("focusin", ({ target }) => {
  if (target.type === "date") dateOnEntry = target.defaultValue === "?" ? null : textOf(target);
});
form.addEventListener("focusout", ({ target }) => {
  if (target.type !== "date" || target.value || !target.isConnected || textOf(target) === dateOnEntry) return;
  target.dispatchEvent(new Event("input", { bubbles: true }));
});

const upload = (control, file) => send(control, { what: "open", place: placeOf(control), file, rebuilds: true });

form.addEventListener("change", ({ target }) => {
  if (target.type === "file" && target.files.length) {
    upload(target, target.files[0]);
  } else if (target.matches("[data-role]")) {
    send(target, { what: "role", ...inGrid(target), text: target.value, rebuilds: true });
  } else if (target.matches("[data-unit]")) {
    send(null, { what: "look", rebuilds: true });
  } else if (target.matches("[data-start]")) {
    firstRow = Math.max(1, Math.floor(target.value) || 1);
    send(target, { what: "look", rebuilds: true });
  } else if (target.matches("[data-place][type=text]") && ["file", "delimiter", "encoding"].includes(placeOf(target).at(-1))) {
    send(target, { what: "look", rebuilds: true });
  }
});

form.addEventListener("paste", (event) => {
  const { target } = event;
  const text = event.clipboardData.getData("text/plain");
  if (!/[\t\n]/.test(text) || !target.matches("input")) return;
  event.preventDefault();
  if (target.matches("[data-cell]")) {
    send(target, { what: "paste", ...inGrid(target), row: grid.rowOf(target), text, rebuilds: true });
  } else {
    const cells = text.replace(/\r?\n$/, "").split(/\t|\r?\n/);
    target.setRangeText(cells.join("; "), target.selectionStart, target.selectionEnd, "end");
    target.dispatchEvent(new Event("input", { bubbles: true }));
  }
});

form.addEventListener("drop", (event) => {
  const own = event.target.closest(".sheet") ?? event.target.closest(".card")?.querySelector(".sheet");
  if (own && event.dataTransfer.files.length) upload(own, event.dataTransfer.files[0]);
});

function askAboutRow(button) {
  const [menu, place, row] = [byId("row-menu"), grid.placeOf(button), grid.rowOf(button)];
  menu.querySelector("span").textContent = row;
  menu.returnValue = "";
  menu.onclose = () => {
    if (menu.returnValue) send(button, { what: menu.returnValue, place, row, rebuilds: true });
  };
  menu.showModal();
}

form.addEventListener("click", ({ target }) => {
  if (target.matches(".sheet tbody th button")) return askAboutRow(target);
  if (!target.matches("[data-do]") || (target.dataset.confirm && !confirm(target.dataset.confirm))) return;
  const source = byId(target.dataset.from);
  if (source && !source.value) return source.focus();
  if (outbox.edits.some((edit) => edit.id === target.id)) return; // a double click must not remove two entries
  send(target, { what: target.dataset.do, place: placeOf(target), text: source?.value ?? "", rebuilds: true });
});

form.addEventListener("keydown", grid.move);
form.addEventListener("focusin", grid.keepTheStop);
results.addEventListener("change", ({ target }) => {
  target.dataset.chosen = target.selectedIndex;
  showBudget();
});
results.addEventListener("click", (event) => {
  if (!event.target.matches("[data-when-saved]") || outbox.isEmpty) return;
  event.preventDefault();
  whenSaved = event.target.href;
});
byId("keep-mine").addEventListener("click", () => outbox.resume(true));
byId("drop-mine").addEventListener("click", () => outbox.resume(false));
addEventListener("hashchange", goToTheField);
addEventListener("beforeunload", (event) => {
  if (outbox.edits.some((edit) => edit.what !== "look")) event.preventDefault();
});
// Another tab may have changed this file, or a standard that it uses.
addEventListener("focus", () => outbox.isEmpty && !document.querySelector("dialog[open]") && outbox.add({ what: "look" }));
addEventListener("pageshow", ({ persisted }) => {
  // On the way back, a browser may put in the fields what they held then.
  const isRevisited = persisted || performance.getEntriesByType("navigation")[0]?.type === "back_forward";
  retype(outbox.edits);
  holdLists(outbox.edits);
  outbox.add({ what: "look", rebuilds: isRevisited || !outbox.isEmpty });
});
form.inert = false; // what was typed before this script ran would show in its field, and never be saved
