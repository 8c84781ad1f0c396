// Lays a pasted block over the grid's columns. What a cell means is left to the server.

const STARTS_WITH_NUMBER = /^[-+]?[.,]?\d/;
const STARTS_WITH_LETTER = /^\p{L}/u;
const ENDS_WITH_DIGIT = /\p{Nd}$/u;
// A column's name ends with the heading, or at a separator or a bracket.
const END_OF_NAME = /^(?:$|[\s.:_/([])/;

// Splits pasted text into lines of cells. Excel quotes a cell that holds a tab, a line break or a quote.
export function splitBlock(pastedText) {
  const text = pastedText.replace(/\r\n?/g, "\n").replace(/\n+$/, "");
  const nextCell = /(?:"((?:[^"]|"")*)"|([^\t\n]*))(\t|\n|$)/y;
  const lines = [[]];
  while (true) {
    const [, quotedText, bareText, separator] = nextCell.exec(text);
    const cell = quotedText === undefined ? bareText : quotedText.replaceAll('""', '"');
    lines.at(-1).push(cell.trim().replace(/\s*\n\s*/g, " "));
    if (!separator) return lines;
    if (separator === "\n") lines.push([]);
  }
}

// Returns the column and the unit that a heading such as "Frequency (kHz)" names, or null.
function placeOf(heading, columns) {
  const text = heading.normalize("NFKC");
  for (const column of columns) {
    for (const name of column.headings) {
      const rest = text.slice(name.length);
      if (!text.toLowerCase().startsWith(name) || !END_OF_NAME.test(rest)) continue;
      const bracketedUnit = rest.replace(/^[\s.:_/]+/, "");
      const unit = bracketedUnit.replace(/[()[\]]/g, "").trim();
      if (!unit || (column.numeric && STARTS_WITH_LETTER.test(unit))) return { name: column.name, unit };
    }
  }
  return null;
}

// Returns the place that each heading names, or null if the block's first line is not headings.
function placesFromHeadings(block, columns) {
  if (block.length < 2) return null;
  const headings = block[0];
  if (headings.some((text) => STARTS_WITH_NUMBER.test(text.normalize("NFKC")))) return null;
  const places = headings.map((heading) => placeOf(heading, columns));
  if (!places.some(Boolean)) return null;
  // Of two columns with one name, neither is guessed to be the right one.
  return places.map((place) => {
    const namesakes = places.filter((other) => other?.name === place?.name);
    return namesakes.length > 1 ? null : place;
  });
}

// Returns one line's cells by column name. A heading's unit is handed on with each of the column's numbers.
function cellsOf(texts, places, blockWidth) {
  const cells = {};
  // A short line leaves a gap to be marked, where a value carried on from above would hide it.
  const width = Math.max(texts.length, blockWidth);
  for (const [index, place] of places.slice(0, width).entries()) {
    if (!place) continue;
    const text = texts[index] ?? "";
    cells[place.name] = place.unit && ENDS_WITH_DIGIT.test(text) ? `${text} ${place.unit}` : text;
  }
  return cells;
}

// Returns the texts of one line that have no column, each with its heading if it has one.
function surplusOf(texts, places, headings) {
  const surplus = [];
  for (const [index, text] of texts.entries()) {
    if (!text || places[index]) continue;
    surplus.push(headings[index] ? `${headings[index]} = ${text}` : text);
  }
  return surplus;
}

// A block with headings makes new rows. One without goes where the cursor is.
export function layOut(block, allColumns, columnsFromCursor) {
  const headingPlaces = placesFromHeadings(block, allColumns);
  const hasHeadings = headingPlaces !== null;
  const places = headingPlaces ?? columnsFromCursor.map(({ name }) => ({ name }));
  const headings = hasHeadings ? block[0] : [];
  const body = hasHeadings ? block.slice(1) : block;
  const lines = body.map((texts) => ({
    cells: cellsOf(texts, places, block[0].length),
    surplus: surplusOf(texts, places, headings),
    isEmpty: !texts.some(Boolean),
  }));
  return { lines, appends: hasHeadings };
}
