// A slot that is sent again is built anew. This keeps the user's place in it: the focus, what was
// unfolded, and, by asking the server to hold the slot back, what is being typed.
(function () {
  "use strict";
  const windash = (window.windash = window.windash || {});
  const SLOTS = "#nav, #context, #heading, #alert, #tour, [id^=panel-], .slot";
  const FOCUSABLE = "a, input, select, summary, button";
  const TEXT_BOX = "[data-param] input:is([type=text], [type^=date])";
  const CLICK_MS = 400; // a slot that is rebuilt during a click would swallow it
  const unfolded = new Set();
  let focused = null;
  let typingIn = null;
  let isRestoring = false;

  function setTyping(slot) {
    if (slot !== typingIn) dash_clientside.set_props("typing-in", { data: (typingIn = slot) });
  }
  const startTyping = ({ target }) => target.matches(TEXT_BOX) && setTyping(target.closest(SLOTS).id);

  function stopTyping() {
    const wasHeld = typingIn && windash.isHolding;
    setTyping(null);
    if (wasHeld) dash_clientside.set_props("redraw", { data: String(Date.now()) });
  }

  document.addEventListener("input", startTyping);
  document.addEventListener("keydown", ({ key }) => key === "Enter" && stopTyping());
  // A date that was picked is complete; one that is typed changes right after a key.
  let lastKey = 0;
  document.addEventListener("keydown", () => (lastKey = performance.now()));
  document.addEventListener("change", ({ target }) => {
    if (target.type?.startsWith("date") && performance.now() - lastKey > CLICK_MS) setTyping(null);
  });
  window.addEventListener("popstate", stopTyping);
  document.addEventListener("click", ({ target }) => target.closest("a") && setTyping(null), true);
  document.addEventListener("focusout", () =>
    setTimeout(() => document.activeElement.matches(TEXT_BOX) || stopTyping(), CLICK_MS),
  );

  document.addEventListener("focusin", (event) => {
    const [element, slot] = [event.target, event.target.closest(SLOTS)];
    const index = slot && [...slot.querySelectorAll(FOCUSABLE)].indexOf(element);
    focused = slot && { element, id: slot.id, index };
    if (!isRestoring) startTyping(event);
  });
  document.addEventListener("pointerdown", () => (focused = null));
  const noteFold = ({ target }) => unfolded[target.open ? "add" : "delete"](target.dataset.fold);
  document.addEventListener("toggle", noteFold, true);

  function restoreFocus() {
    if (!focused || focused.element.isConnected || document.activeElement !== document.body) return;
    const all = [...document.getElementById(focused.id).querySelectorAll(FOCUSABLE)];
    const isNamesake = (element) => element?.textContent === focused.element.textContent;
    const heir = [all[focused.index], ...all].find(isNamesake) ?? all[focused.index];
    isRestoring = true;
    (heir ?? document.getElementById("main")).focus({ preventScroll: true });
    isRestoring = false;
  }

  new MutationObserver((changes) => {
    if (changes.every(({ target }) => target instanceof SVGElement)) return;
    for (const fold of document.querySelectorAll("details[data-fold]")) {
      if (!fold.isRestored && unfolded.has(fold.dataset.fold)) fold.open = true;
      fold.isRestored = true;
    }
    restoreFocus();
    document.dispatchEvent(new Event("windash-slots"));
  }).observe(document.documentElement, { childList: true, subtree: true });
})();
