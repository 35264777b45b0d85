"use strict";

/** Lets a reader step through a run. The page shows its end, and so does the first view. */
function addControls(run) {
  const list = run.querySelector(".steps");
  const steps = [...list.children];
  const last = steps.length - 1;
  const canvas = run.querySelector(".canvas");
  const picture = canvas.querySelector("svg");
  const controls = document.createElement("div");
  const status = document.createElement("output");
  let position = last;

  const moves = [
    { label: "Start", target: () => 0 },
    { label: "Back", target: () => position - 1, key: "ArrowLeft" },
    { label: "Next", target: () => position + 1, key: "ArrowRight" },
    { label: "End", target: () => last },
  ];

  function show(wanted) {
    position = Math.max(0, Math.min(last, wanted));
    const step = steps[position];
    paint(picture, steps.slice(0, position + 1));
    picture.classList.toggle("midway", position < last);
    steps.forEach((other) => other.removeAttribute("aria-current"));
    step.setAttribute("aria-current", "step");
    const outside = step.classList.contains("outside") ? " (outside the picture)" : "";
    const number = `Step ${list.start + position} of ${list.start + last}${outside}: `;
    status.textContent = (position === 0 ? "" : number) + step.textContent;
    centre(list, step);
    const sights = [".transition.current"];
    if (position === last) sights.unshift(".stuck", ".asked");
    if (position === 0) sights.push(".marked");
    centre(canvas, sights.map((sight) => picture.querySelector(sight)).find(Boolean));
  }

  function addButton(label, action) {
    const button = document.createElement("button");
    button.textContent = label;
    button.addEventListener("click", () => action(button));
    controls.append(button);
  }

  moves.forEach((move) => addButton(move.label, () => show(move.target())));
  addButton("Fit", (button) => {
    button.textContent = run.classList.toggle("fitted") ? "Zoom" : "Fit";
    show(position);
  });
  controls.className = "controls";
  controls.append(status);
  controls.addEventListener("keydown", (event) => {
    const move = moves.find((candidate) => candidate.key === event.key);
    if (move) show(move.target());
  });
  steps.forEach((step, number) => step.addEventListener("click", () => show(number)));
  run.closest("details")?.addEventListener("toggle", () => show(position));
  window.addEventListener("beforeprint", () => show(last));
  run.prepend(controls);
  run.classList.add("stepping");
  show(last);
}

/** Gives the picture the tokens and the fired transitions that these steps leave. */
function paint(picture, steps) {
  const tokens = Object.assign({}, ...steps.map((step) => JSON.parse(step.dataset.tokens)));
  const firings = steps.map((step) => JSON.parse(step.dataset.fired));
  const fired = new Set(firings.flat());
  for (const element of picture.querySelectorAll("[data-node]")) {
    const node = Number(element.dataset.node);
    element.classList.toggle("fired", fired.has(node));
    element.classList.toggle("current", firings.at(-1).includes(node));
    if (element.classList.contains("place")) {
      const count = tokens[node] ?? "";
      element.classList.toggle("marked", count !== "");
      element.querySelector(".token").setAttribute("r", count === "1" ? 5 : 0);
      element.querySelector(".count").textContent = count === "1" ? "" : count;
    }
  }
}

/** Scrolls `frame`, and nothing around it, so that `element` is in its middle. */
function centre(frame, element) {
  if (!element) return;
  const outer = frame.getBoundingClientRect();
  const inner = element.getBoundingClientRect();
  frame.scrollBy(
    inner.x + inner.width / 2 - (outer.x + outer.width / 2),
    inner.y + inner.height / 2 - (outer.y + outer.height / 2),
  );
}

document.querySelectorAll(".run:has(.canvas)").forEach(addControls);

// On paper, the hashes and the commands belong to the record.
window.addEventListener("beforeprint", () => {
  document.querySelector(".printed").open = true;
});
