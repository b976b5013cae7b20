// Putting each fault at its field or cell.

import * as grid from "./sheet.js";

/** The field of a key, or else that of the nearest table that holds it. */
export function holderOf(form, path) {
  const holders = [...form.querySelectorAll("[data-path]")];
  for (let own = path; own; own = own.replace(/(^|\.)[^.[]*$|\[\d+\]$/, "")) {
    const found = holders.find((each) => each.dataset.path === own);
    if (found) return found;
    if (!/(^|\.)[^.[]*$|\[\d+\]$/.test(own)) break;
  }
  return null;
}

export function reveal(holder) {
  for (let fold = holder.closest("details"); fold; fold = fold.parentElement.closest("details")) fold.open = true;
}

function write(holder, text) {
  const place = holder.querySelector(":scope > .fault") ?? holder.querySelector(".fault");
  place.textContent += (place.textContent ? "\n" : "") + text;
  reveal(holder);
}

function showOne(form, name, sheets, fault) {
  for (const sheet of form.querySelectorAll(".sheet")) {
    const read = sheets[sheet.dataset.sheet];
    if (read?.file !== fault.file) continue;
    for (const cell of grid.atFault(sheet, read, fault)) {
      cell.setAttribute("aria-invalid", "true");
      cell.title = fault.text;
    }
    return write(sheet.closest("[data-path]"), fault.whole);
  }
  const shared = [...form.querySelectorAll("[data-file]")].find((each) => each.dataset.file === fault.file);
  const holder = fault.file === name ? holderOf(form, fault.path) : shared;
  if (!holder) return;
  write(holder, holder.dataset.path === fault.path ? fault.text : fault.whole);
  if (holder.matches(".field")) holder.querySelector("input, select, textarea")?.setAttribute("aria-invalid", "true");
}

export function show(form, name, { faults, lacks, sheets }) {
  for (const place of form.querySelectorAll(".fault")) place.textContent = "";
  for (const control of form.querySelectorAll("[aria-invalid]")) {
    control.removeAttribute("aria-invalid");
    control.removeAttribute("title");
  }
  for (const holder of form.querySelectorAll(".is-lacking")) holder.classList.remove("is-lacking");
  for (const path of lacks) holderOf(form, path)?.classList.add("is-lacking");
  for (const fault of faults) showOne(form, name, sheets, fault);
}
