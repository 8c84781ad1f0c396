// Lays a pasted block over the grid's columns. What a cell means is left to the server.

// Excel quotes a cell that holds a tab, a line break or a quote.
export function blockOf(text) {
  const lines = [[]];
  const cell = /(?:"((?:[^"]|"")*)"|([^\t\n]*))(\t|\n|$)/y;
  const plain = text.replace(/\r\n?/g, "\n").replace(/\n+$/, "");
  for (;;) {
    const [, quoted, bare, end] = cell.exec(plain);
    lines.at(-1).push((quoted?.replaceAll('""', '"') ?? bare).trim().replace(/\s*\n\s*/g, " "));
    if (!end) return lines;
    if (end === "\n") lines.push([]);
  }
}

// "Frequency (kHz)" names a column and a unit. The unit is handed on with each of the column's cells.
function placeOf(heading, columns) {
  const text = heading.normalize("NFKC");
  for (const column of columns) {
    for (const name of column.headings) {
      const rest = text.slice(name.length);
      if (!text.toLowerCase().startsWith(name) || !/^(?:$|[\s.:_/([])/.test(rest)) continue;
      const unit = rest.replace(/^[\s.:_/]+/, "").replace(/[()[\]]/g, "").trim();
      if (!unit || (column.numeric && /^\p{L}/u.test(unit))) return { name: column.name, unit };
    }
  }
  return null;
}

function headingsOf(block, columns) {
  const [first] = block;
  if (block.length < 2 || first.some((text) => /^[-+]?[.,]?\d/.test(text.normalize("NFKC")))) return null;
  const places = first.map((heading) => placeOf(heading, columns));
  // Of two columns with one name, neither is guessed to be the right one.
  const single = places.map((place) => (places.filter((other) => other?.name === place?.name).length > 1 ? null : place));
  return places.some(Boolean) ? single : null;
}

// A block with headings makes new rows. One without goes where the cursor is.
export function laidOut(block, allColumns, fromCursor) {
  const headed = headingsOf(block, allColumns);
  const places = headed ?? fromCursor.map(({ name }) => ({ name }));
  const lines = block.slice(headed ? 1 : 0).map((texts) => {
    const line = { cells: {}, surplus: [], isEmpty: !texts.some(Boolean) };
    places.forEach((place, i) => {
      // A short line leaves a gap to be marked, where a value carried on from above would hide it.
      if (place && (i < texts.length || i < block[0].length)) {
        const text = texts[i] ?? "";
        line.cells[place.name] = place.unit && /\p{Nd}$/u.test(text) ? `${text} ${place.unit}` : text;
      }
    });
    texts.forEach((text, i) => {
      if (text && !places[i]) line.surplus.push(headed && block[0][i] ? `${block[0][i]} = ${text}` : text);
    });
    return line;
  });
  return { lines, appends: Boolean(headed) };
}
