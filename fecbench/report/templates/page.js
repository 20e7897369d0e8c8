"use strict";
const REACH = 18; // pixels from a marker, within which it answers
const MOST_TOLD = 4;
const tip = document.getElementById("tip");
const all = (selector, root = document) => [...root.querySelectorAll(selector)];

// Without scripts, each spot's <title> is its tooltip. With them, that would show a second one.
const texts = new Map();
for (const spot of all(".spot")) {
  texts.set(spot, spot.textContent);
  spot.replaceChildren();
}

// The nearest spot, and those that lie on top of it.
function spotsAt(plot, x, y) {
  const near = all(".spot:not(.off)", plot).map((spot) => {
    const box = spot.getBoundingClientRect();
    return { spot, far: Math.hypot(box.x + box.width / 2 - x, box.y + box.height / 2 - y) };
  });
  const least = Math.min(...near.map(({ far }) => far));
  return least > REACH ? [] : near.filter(({ far }) => far < least + 1.5).map(({ spot }) => spot);
}

function paragraph(text) {
  const part = document.createElement("p");
  part.textContent = text;
  return part;
}

function tell(event) {
  const plot = event.target.closest?.(".plot");
  const spots = plot ? spotsAt(plot, event.clientX, event.clientY) : [];
  for (const spot of all(".spot.lit")) spot.classList.remove("lit");
  tip.hidden = !spots.length;
  if (tip.hidden) return;
  for (const spot of spots) spot.classList.add("lit");
  const told = spots.slice(0, MOST_TOLD).map((spot) => texts.get(spot));
  if (spots.length > MOST_TOLD) told.push(`and ${spots.length - MOST_TOLD} more`);
  tip.replaceChildren(...told.map(paragraph));
  const right = document.documentElement.clientWidth - tip.offsetWidth - 4;
  const below = event.clientY + 16 + tip.offsetHeight < innerHeight;
  tip.style.left = `${Math.max(4, Math.min(event.clientX + 12, right))}px`;
  tip.style.top = `${Math.max(4, event.clientY + (below ? 16 : -16 - tip.offsetHeight))}px`;
}
addEventListener("pointermove", tell);
addEventListener("pointerdown", tell);
addEventListener("scroll", () => (tip.hidden = true));

for (const button of all("[data-toggle]")) {
  button.disabled = false;
  button.addEventListener("click", () => {
    const name = button.dataset.toggle;
    const show = button.getAttribute("aria-pressed") === "false";
    for (const twin of all(`[data-toggle="${name}"]`)) twin.setAttribute("aria-pressed", show);
    for (const mark of all(`[data-curve="${name}"]`)) mark.classList.toggle("off", !show);
  });
}
for (const hint of all(".hint")) hint.hidden = false;

// Paper cannot be unfolded.
let folded = [];
addEventListener("beforeprint", () => {
  folded = all("details:not([open])");
  for (const details of folded) details.open = true;
});
addEventListener("afterprint", () => {
  for (const details of folded) details.open = false;
});
