// Hides the findings that the filters do not let through.

const form = document.querySelector("form#filters");
const findings = /** @type {HTMLElement[]} */ ([...document.querySelectorAll(".finding")]);

/** @param {HTMLFormElement} form */
function filter(form) {
  const chosen = new FormData(form);
  const severities = chosen.getAll("severity");
  const kind = String(chosen.get("kind"));
  const resource = String(chosen.get("resource"));
  const words = String(chosen.get("search")).toLowerCase().split(" ").filter(Boolean);
  /** @param {HTMLElement} finding */
  const passes = ({ dataset, textContent }) =>
    severities.includes(dataset.severity ?? "") &&
    (!kind || dataset.kind === kind) &&
    (!resource || dataset.resources?.split("\n").includes(resource)) &&
    words.every((word) => textContent?.toLowerCase().includes(word));
  for (const finding of findings) finding.hidden = !passes(finding);
  form.shown.value = `${findings.filter((finding) => !finding.hidden).length} of ${findings.length}`;
}

if (form instanceof HTMLFormElement) {
  form.hidden = false;
  form.addEventListener("input", () => filter(form));
  form.addEventListener("submit", (event) => event.preventDefault());
  filter(form);
}
