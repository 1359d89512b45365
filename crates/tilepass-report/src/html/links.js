// Unfolds what a link leads to, and lights up a finding's trail in the graph.

const graph = document.querySelector(".graph");
const trails = document.querySelector("select#trail");

/** @param {string} hash */
function reveal(hash) {
  const target = document.getElementById(hash.slice(1));
  if (!target) return;
  target.hidden = false;
  for (let folded = target.closest("details"); folded; folded = folded.parentElement?.closest("details") ?? null) {
    folded.open = true;
  }
  target.scrollIntoView();
  if (target instanceof HTMLDetailsElement) target.querySelector("summary")?.focus();
}

/** @param {HTMLSelectElement} trails */
function lightUp(trails) {
  const { steps = "", resources = "" } = trails.selectedOptions[0].dataset;
  const litSteps = steps.split(" ").filter(Boolean).map(Number);
  const litResources = resources.split(" ");
  /** @param {string | undefined} step */
  const isWithin = (step) => Number(step) >= litSteps[0] && Number(step) <= litSteps[litSteps.length - 1];
  /** @param {HTMLElement | SVGElement} part */
  const isLit = (part) => {
    const { step, resource, from, to } = part.dataset;
    const ownStep = step ?? part.parentElement?.dataset.step;
    return (
      (resource === undefined || litResources.includes(resource)) &&
      (ownStep === undefined || litSteps.includes(Number(ownStep))) &&
      (from === undefined || (isWithin(from) && isWithin(to)))
    );
  };
  graph?.classList.toggle("dimmed", litSteps.length > 0);
  for (const part of graph?.querySelectorAll("[data-step], [data-resource]") ?? []) {
    part.classList.toggle("lit", isLit(/** @type {SVGElement} */ (part)));
  }
  const first = graph?.querySelector("circle.lit");
  if (first instanceof SVGCircleElement) {
    const MARGIN = 200;
    graph?.scrollTo(first.cx.baseVal.value - MARGIN, first.cy.baseVal.value - 2 * MARGIN);
  }
}

if (trails instanceof HTMLSelectElement) {
  trails.closest("p")?.removeAttribute("hidden");
  trails.addEventListener("change", () => lightUp(trails));
}

document.addEventListener("click", ({ target }) => {
  const link = target instanceof Element ? target.closest("a") : null;
  if (!link) return;
  if (link.dataset.trail && trails instanceof HTMLSelectElement) {
    trails.value = link.dataset.trail;
    lightUp(trails);
  }
  reveal(link.getAttribute("href") ?? "");
});
addEventListener("hashchange", () => reveal(location.hash));
reveal(location.hash);
