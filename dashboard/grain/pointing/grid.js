// The sheet as a table. Cells are picked here, in the browser; only a click on a role goes to the server.
// A pick is two corners, each {row, column} as places in the excerpt, with -1 for a whole row or column.
const HINT = "Pick a row, a column or cells (drag or shift-click), then say what they are.";
const EDGE_PX = 30;

function element(tag, parent, text) {
  const made = parent.appendChild(document.createElement(tag));
  if (text !== undefined) made.textContent = text; // never markup: it is the user's text
  return made;
}

function draw(sheet, data) {
  sheet.replaceChildren();
  const table = element("table", sheet);
  const head = element("tr", element("thead", table));
  const body = element("tbody", table);
  const skips = (lines, at) => at > 0 && lines[at] !== lines[at - 1] + 1;
  element("th", head);
  data.letters.forEach((letter, at) => {
    const cell = element("th", head, letter);
    if (skips(data.columns, at)) cell.dataset.gap = "before";
  });
  data.texts.forEach((texts, row) => {
    const line = element("tr", body);
    if (skips(data.rows, row)) line.dataset.gap = "above";
    element("th", line, data.rows[row] + 1);
    texts.forEach((text, at) => {
      const cell = element("td", line, text);
      if (text.length > 12) cell.title = text;
      if (skips(data.columns, at)) cell.dataset.gap = "before";
      if (data.roles[row][at]) cell.className = data.roles[row][at];
    });
  });
}

// Streamlit mounts the grid anew after each pick, so the window keeps its scrolling. A new sheet opens at
// its first faulty cell or its amounts, if they would be out of sight.
function scrollBack(sheet, texts) {
  if (window.unmixSheet?.texts !== texts) {
    const first = sheet.querySelector("td.faulty") ?? sheet.querySelector("td.amounts");
    const far = (offset, room) => (offset > 0.8 * room ? offset - room / 2 : 0);
    const [left, top] = [far(first?.offsetLeft, sheet.clientWidth), far(first?.offsetTop, sheet.clientHeight)];
    window.unmixSheet = { texts, left, top };
  }
  sheet.scrollTo(window.unmixSheet.left, window.unmixSheet.top);
  sheet.onscroll = () => Object.assign(window.unmixSheet, { left: sheet.scrollLeft, top: sheet.scrollTop });
}

export default function ({ data, parentElement, setTriggerValue }) {
  const [hint, roles, sheet] = [".hint", ".roles", ".sheet"].map((part) => parentElement.querySelector(part));
  const content = JSON.stringify(data);
  if (sheet.drawn !== content) {
    draw(sheet, data);
    Object.assign(sheet, { drawn: content, from: null, to: null });
    scrollBack(sheet, JSON.stringify(data.texts));
  }

  const reach = (side) => {
    const ends = [sheet.from[side], sheet.to[side]];
    return sheet.from[side] < 0 ? null : [Math.max(0, Math.min(...ends)), Math.max(...ends)];
  };

  function show() {
    sheet.querySelectorAll("[data-picked]").forEach((cell) => delete cell.dataset.picked);
    roles.querySelectorAll("button").forEach((button) => (button.disabled = !sheet.from));
    hint.textContent = HINT;
    if (!sheet.from) return;
    const [rows, columns] = [reach("row"), reach("column")];
    const [top, bottom] = rows ?? [-1, data.rows.length - 1];
    const [left, right] = columns ?? [-1, data.columns.length - 1];
    const lines = sheet.firstChild.rows;
    for (let row = top; row <= bottom; row++)
      for (let at = left; at <= right; at++) lines[row + 1].cells[at + 1].dataset.picked = "";
    const corner = (end) => (columns ? data.letters[columns[end]] : "") + (rows ? data.rows[rows[end]] + 1 : "");
    sheet.cells = corner(0) === corner(1) ? corner(0) : `${corner(0)}:${corner(1)}`;
    hint.textContent = `You picked ${rows && columns ? "" : rows ? "row " : "column "}${sheet.cells}. Say what that is:`;
  }

  function placeOf(event) {
    const cell = event.target.closest("td, th");
    const place = cell && { row: cell.parentElement.rowIndex - 1, column: cell.cellIndex - 1 };
    return place && (place.row >= 0 || place.column >= 0) ? place : null;
  }

  sheet.onmousedown = (event) => {
    const place = placeOf(event);
    if (!place || event.button) return;
    if (!(event.shiftKey && sheet.from)) sheet.from = place;
    Object.assign(sheet, { to: place, dragging: true });
    show();
  };
  sheet.onmousemove = (event) => {
    sheet.dragging &&= event.buttons === 1;
    if (!sheet.dragging || !sheet.from) return;
    const box = sheet.getBoundingClientRect();
    sheet.scrollBy(EDGE_PX * (event.clientX > box.right - EDGE_PX), EDGE_PX * (event.clientY > box.bottom - EDGE_PX));
    const place = placeOf(event);
    if (place && (place.row !== sheet.to.row || place.column !== sheet.to.column)) {
      sheet.to = place;
      show();
    }
  };

  roles.replaceChildren();
  for (const [role, label] of data.legend) {
    const button = element("button", roles, label);
    button.className = role;
    button.onclick = () => {
      setTriggerValue("picked", { role, cells: sheet.cells });
      sheet.from = null;
      show();
    };
  }
  show();
}
