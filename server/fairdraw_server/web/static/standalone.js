// Starts report.html, whose data are in the file itself.

import { banner, el, fill } from "fairdraw/dom.js";
import { resultCards, runHeading } from "fairdraw/result.js";

const findings = JSON.parse(document.getElementById("findings").textContent);
fill(document.querySelector("main"),
  runHeading(findings.report.run),
  banner("plain", "This file is a summary, not a proof.",
    "To check it, run ", el("code", {}, "fairdraw verify transcript.jsonl --run ID"), " with the id from your own invitation."),
  resultCards(findings.report, findings.history));
