// Taking an invitation, and the runs that were joined before.

import { field, form, h, note, quoted, screen, section } from "party/screens/dom.js";
import { moment, titleOf } from "party/screens/words.js";

export function homeScreen(runs, seats, take, open) {
  const paste = form(
    { label: "Show me the terms", act: ({ invitation }) => take(invitation) },
    field("The invitation", "Paste the link that the organiser sent you, or their whole message.", {
      tag: "textarea",
      name: "invitation",
      rows: 4,
    }),
  );
  const promise = note("You agree to nothing until you have read the terms.");
  if (!runs.length) return screen({ title: "Paste your invitation" }, paste, promise);
  const row = (kept) =>
    h(
      "li",
      h(
        "button.run",
        { id: `run-${kept.run}`, onclick: () => open(kept.run) },
        h("strong", quoted(titleOf(kept))),
        h("span.note", stateOf(kept, seats.get(kept.run))),
      ),
    );
  return screen(
    { title: "Your runs" },
    h("ul.runs", runs.toReversed().map(row)),
    section("Join another", paste, promise),
  );
}

/** Where a run stands, in a line. */
function stateOf(kept, seat) {
  if (kept.halt || seat?.fault) return "Stopped. Open it to see why.";
  if (kept.isDelivered) return "Finished. You have signed the result.";
  if (kept.blocks.at(-1)?.kind === "close") return "The draw is over. Open it to see how it ended.";
  if (seat.needsPredictions) return "Open it to hand in your predictions.";
  if (!(seat.mayLeave && kept.terms.parameters.asynchronous)) return "Under way. Keep this page open.";
  return kept.backBy ? `Come back by ${moment(kept.backBy)}.` : "Under way. You have no more deadlines.";
}
