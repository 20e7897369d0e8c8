// Adds tooltips, and lets a click on the legend hide a curve. The page is readable without it.
"use strict";
const REACH = 18; // the distance from a marker, in pixels, within which its tooltip shows
const MAX_TOOLTIPS = 4;
const tip = document.getElementById("tip");
const all = (selector, root = document) => [...root.querySelectorAll(selector)];

// A spot is an invisible circle over a marker. Without scripts, its <title> is the tooltip. With
// them, the title is removed, so that the browser does not show a second tooltip.
const texts = new Map();
for (const spot of all(".spot")) {
  texts.set(spot, spot.textContent);
  spot.replaceChildren();
}

// Returns the nearest spot, and those that lie on top of it.
function spotsAt(plot, x, y) {
  const near = all(".spot:not(.off)", plot).map((spot) => {
    const box = spot.getBoundingClientRect();
    return { spot, distance: Math.hypot(box.x + box.width / 2 - x, box.y + box.height / 2 - y) };
  });
  const nearest = Math.min(...near.map(({ distance }) => distance));
  if (nearest > REACH) return [];
  return near.filter(({ distance }) => distance < nearest + 1.5).map(({ spot }) => spot);
}

function paragraph(text) {
  const part = document.createElement("p");
  part.textContent = text;
  return part;
}

function showTooltip(event) {
  const plot = event.target.closest?.(".plot");
  const spots = plot ? spotsAt(plot, event.clientX, event.clientY) : [];
  for (const spot of all(".spot.lit")) spot.classList.remove("lit");
  tip.hidden = !spots.length;
  if (tip.hidden) return;
  for (const spot of spots) spot.classList.add("lit");
  const shown = spots.slice(0, MAX_TOOLTIPS).map((spot) => texts.get(spot));
  if (spots.length > MAX_TOOLTIPS) shown.push(`and ${spots.length - MAX_TOOLTIPS} more`);
  tip.replaceChildren(...shown.map(paragraph));
  const right = document.documentElement.clientWidth - tip.offsetWidth - 4;
  const below = event.clientY + 16 + tip.offsetHeight < innerHeight;
  tip.style.left = `${Math.max(4, Math.min(event.clientX + 12, right))}px`;
  tip.style.top = `${Math.max(4, event.clientY + (below ? 16 : -16 - tip.offsetHeight))}px`;
}
addEventListener("pointermove", showTooltip);
addEventListener("pointerdown", showTooltip);
addEventListener("scroll", () => (tip.hidden = true));

for (const button of all("[data-toggle]")) {
  button.disabled = false;
  button.addEventListener("click", () => {
    const name = button.dataset.toggle;
    const show = button.getAttribute("aria-pressed") === "false";
    for (const other of all(`[data-toggle="${name}"]`)) other.setAttribute("aria-pressed", show);
    for (const mark of all(`[data-curve="${name}"]`)) mark.classList.toggle("off", !show);
  });
}
for (const hint of all(".hint")) hint.hidden = false;

// Collapsed tables are opened for printing.
let collapsed = [];
addEventListener("beforeprint", () => {
  collapsed = all("details:not([open])");
  for (const details of collapsed) details.open = true;
});
addEventListener("afterprint", () => {
  for (const details of collapsed) details.open = false;
});
