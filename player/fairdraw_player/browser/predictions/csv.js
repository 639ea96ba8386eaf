// Comma-separated text, read and written.

import { BadInput } from "party/protocol/faults.js";

export const DELIMITERS = [",", ";", "\t", "|"];
const [MOST_BYTES, MOST_LINES, MOST_COLUMNS] = [64 << 20, 1_000_000, 5000];
const STARTS_A_FORMULA = /^[=+\-@](?!\d*\.?\d+$)/;

/** A chosen file's text, with plain line ends. It may be gzipped, and must be UTF-8 or have a byte-order mark. */
export async function textOf(file) {
  const content = file.name.toLowerCase().endsWith(".gz") ? await gunzipped(file) : file;
  if (content.size > MOST_BYTES) throw tooLarge();
  const reader = new FileReader();
  await new Promise((resolve) => {
    reader.onloadend = resolve;
    reader.readAsText(content);
  });
  if (reader.error) throw new BadInput("it has changed or moved since you chose it. Choose it again");
  if (/[\0\ufffd]/.test(reader.result)) {
    throw new BadInput("it is not a CSV file in UTF-8. In your spreadsheet, choose “Save as” and then “CSV UTF-8”");
  }
  const text = reader.result.replace(/\r\r\n|\r\n?/g, "\n");
  if (text.split("\n", MOST_LINES + 1).length > MOST_LINES) throw tooLarge();
  return text;
}

async function gunzipped(file) {
  let size = 0;
  const limit = new TransformStream({
    transform: (chunk, next) => ((size += chunk.length) > MOST_BYTES ? next.error() : next.enqueue(chunk)),
  });
  try {
    return await new Response(file.stream().pipeThrough(new DecompressionStream("gzip")).pipeThrough(limit)).blob();
  } catch {
    throw size > MOST_BYTES ? tooLarge() : new BadInput("it is damaged, or is not gzipped");
  }
}

function tooLarge() {
  const limits = `${MOST_BYTES >> 20} MB or ${MOST_LINES.toLocaleString("en")} lines`;
  return new BadInput(`it has over ${limits}. Leave out the rows that answer no question`);
}

/** Yields each row that holds something, as its line's `number` and its `cells`, without padding or empty last ones. */
export function* rowsOf(text, delimiter) {
  const cell = new RegExp(` *(?:"([^"]*(?:""[^"]*)*)" *|(?![ "])([^${delimiter}\n]*))([${delimiter}\n]|$)`, "y");
  for (let line = 1; cell.lastIndex < text.length; line += 1) {
    const [number, cells] = [line, []];
    for (let end = delimiter; end === delimiter; ) {
      const found = cell.exec(text);
      if (!found) throw new BadInput(`row ${number}: check its quotes`);
      cells.push((found[2] ?? found[1].replaceAll('""', '"')).trim());
      if (found[1]) line += found[1].split("\n").length - 1;
      if (cells.length > MOST_COLUMNS)
        throw new BadInput(`row ${number} has over ${MOST_COLUMNS.toLocaleString("en")} cells`);
      end = found[3];
    }
    while (cells.at(-1) === "") cells.pop();
    if (cells.length) yield { number, cells };
  }
}

/** Rows as a file that spreadsheets open in UTF-8, and in which no text can become a formula. */
export function asCsv(rows) {
  const spelled = (text) => (/[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text);
  const guarded = (text) => (STARTS_A_FORMULA.test(text) ? `'${text}` : text);
  return `\ufeff${rows.map((cells) => `${cells.map(guarded).map(spelled).join(",")}\r\n`).join("")}`;
}
