// Explanations on hover and focus, in one element that no scrolling panel can clip.
(function () {
  "use strict";
  const tip = Object.assign(document.createElement("div"), { id: "tip", role: "tooltip" });

  function show({ target }) {
    const owner = target.closest?.("[data-tip]");
    if (!owner) return tip.remove();
    tip.textContent = owner.dataset.tip;
    owner.setAttribute("aria-describedby", tip.id);
    document.body.append(tip);
    const box = owner.getBoundingClientRect();
    const fitsBelow = box.bottom + tip.offsetHeight + 16 < innerHeight;
    tip.style.left = `${Math.max(8, Math.min(box.left, innerWidth - tip.offsetWidth - 24))}px`;
    tip.style.top = `${fitsBelow ? box.bottom + 6 : box.top - tip.offsetHeight - 6}px`;
  }
  document.addEventListener("pointerover", show);
  document.addEventListener("focusin", show);
  document.addEventListener("click", () => tip.remove());
  document.addEventListener("scroll", () => tip.remove(), true);
})();
