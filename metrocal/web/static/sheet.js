// A table's grid: moving in it by the keyboard, and showing how it was read.

const cellsOf = (row) => [...row.querySelectorAll("th button, [data-cell]")];

export const placeOf = (element) => JSON.parse(element.closest(".sheet").dataset.place);
export const rowOf = (element) => Number(element.closest("[data-row]").dataset.row);
export const columnOf = (element) => Number(element.dataset.cell ?? element.closest("[data-column]").dataset.column);

/** Whether typing here leaves no spare row or column. */
export function isAtTheEdge(cell) {
  return !cell.closest("tr").nextElementSibling?.nextElementSibling || !cell.closest("td").nextElementSibling;
}

/** The row below, made here if the server has not yet sent one: two entries must not run into one cell. */
function rowBelow(row) {
  if (row.nextElementSibling || row.querySelector("[readonly]")) return row.nextElementSibling;
  if (!cellsOf(row).some((cell) => cell.value)) return null;
  const [added, number] = [row.cloneNode(true), rowOf(row) + 1];
  added.dataset.row = added.querySelector("button").textContent = number;
  for (const cell of cellsOf(added)) {
    cell.id = cell.id.replace(/\d+$/, number);
    cell.setAttribute("aria-label", cell.getAttribute("aria-label").replace(/\d+$/, number));
    cell.value = "";
  }
  row.after(added);
  return added;
}

function neighbour(event) {
  const { target, key } = event;
  const row = target.closest("tr");
  const index = cellsOf(row).indexOf(target);
  const isWhole = target.selectionStart === 0 && target.selectionEnd === target.value.length;
  const mayLeave = (at) => !target.dataset.cell || isWhole || target.readOnly || target.selectionStart === at;
  const inRow = (other) => other && cellsOf(other)[index];
  if (key === "ArrowDown" || (key === "Enter" && target.dataset.cell)) return inRow(rowBelow(row));
  if (key === "ArrowUp") return inRow(row.previousElementSibling);
  if (key === "Tab") return index > 1 || !event.shiftKey ? cellsOf(row)[index + (event.shiftKey ? -1 : 1)] : null;
  if (key === "ArrowLeft" && mayLeave(0)) return cellsOf(row)[index - 1];
  if (key === "ArrowRight" && mayLeave(target.value.length)) return cellsOf(row)[index + 1];
  return null;
}

export function move(event) {
  if (!event.target.closest(".sheet tbody")) return;
  const next = neighbour(event);
  if (!next) return;
  event.preventDefault();
  next.focus();
  next.select?.();
}

/** The grid is one stop for the Tab key: the cell that was used last. */
export function keepTheStop(event) {
  const body = event.target.closest(".sheet tbody");
  if (!body) return;
  for (const other of body.querySelectorAll('[tabindex="0"]')) other.tabIndex = -1;
  event.target.tabIndex = 0;
}

function showColumn(heading, column, roles) {
  const role = heading.querySelector("[data-role]");
  const unit = heading.querySelector("[data-unit]");
  role.hidden = !column;
  unit.hidden = !column && unit !== document.activeElement;
  if (!column) return;
  const offered = roles.filter(([value, , mayBeChosen]) => mayBeChosen || value === column.role);
  role.replaceChildren(new Option(role.dataset.automatic, ""), ...offered.map(([value, text]) => new Option(text, value)));
  role.value = column.role;
  unit.placeholder = column.unit || unit.dataset.none;
  if (unit !== document.activeElement) unit.value = column.stated;
}

export function show(sheet, read) {
  for (const heading of sheet.querySelectorAll("[data-column]")) {
    showColumn(heading, read.columns[heading.dataset.column], read.roles);
  }
  const wasRead = Object.keys(read.columns).length > 0;
  for (const row of sheet.querySelectorAll("[data-row]")) {
    const state = read.rows[row.dataset.row];
    const isFilled = cellsOf(row).some((cell) => cell.value);
    row.classList.toggle("is-not-read", isFilled && state !== "read" && (wasRead || Boolean(state)));
    row.classList.toggle("is-left-out", state === "left-out" || state === "skipped");
  }
}

/** The cells, or the heading, that a fault is about. */
export function atFault(sheet, read, fault) {
  const column = Object.keys(read.columns).find((index) => read.columns[index].name === fault.column);
  if (fault.row === null) return [...sheet.querySelectorAll(`[data-column="${column}"] :is(select, input)`)];
  const cell = column === undefined ? "[data-cell]" : `[data-cell="${column}"]`;
  return [...sheet.querySelectorAll(`[data-row="${fault.row}"] ${cell}`)];
}
