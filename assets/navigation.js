// The URL holds the whole view. Links, controls and clicks on figures only change the URL.
(function () {
  "use strict";
  const windash = (window.windash = window.windash || {});
  const shell = () => document.getElementById("shell").dataset;
  const PASSING = ["download"]; // acted on once, and never carried along
  const VERSION_1 = { standstill: "cluster", revision: "1" }; // what an old link means, as in web/view.py

  windash.prefix = () => shell().prefix;
  windash.page = () => location.pathname.slice(shell().prefix.length) || "data";

  // The URL after a change. Another page keeps only the dataset and the settings.
  function resolve({ page, params }) {
    const query = new URLSearchParams(location.search);
    const sticky = shell().sticky.split(" ");
    const otherDataset = "dataset" in params && params.dataset !== query.get("dataset");
    for (const name of [...query.keys()]) {
      const stays = otherDataset
        ? name === "present" || (!page && name === "section")
        : !page || sticky.includes(name);
      if (!stays || PASSING.includes(name)) query.delete(name);
    }
    const hasData = () => query.has("dataset") || query.has("fleet");
    if (hasData() && (query.get("v") ?? "1") === "1") {
      query.delete("v");
      for (const [name, value] of Object.entries(VERSION_1)) if (!query.has(name)) query.set(name, value);
    }
    for (const [name, value] of Object.entries(params)) {
      query.delete(name);
      for (const item of [value].flat()) if (item !== null && item !== "") query.append(name, item);
    }
    if (!hasData()) query.delete("v");
    else if (!query.has("v")) query.set("v", shell().version);
    const search = query.toString();
    return shell().prefix + (page || windash.page()) + (search ? `?${search}` : "");
  }

  windash.go = function (change, { replace = false } = {}) {
    const url = resolve({ page: "", params: {}, ...change });
    if (url === location.pathname + location.search) {
      dash_clientside.set_props("redraw", { data: String(Date.now()) });
      return;
    }
    const otherPage = change.page && change.page !== windash.page();
    history[replace ? "replaceState" : "pushState"](null, "", url);
    window.dispatchEvent(new CustomEvent("_dashprivate_pushstate"));
    if (otherPage) window.scrollTo(0, 0);
  };

  // A link's address is completed just before use, so that it can be copied or opened in a tab.
  function completeLink(event) {
    const link = event.target.closest?.("a[data-link]");
    if (link) link.href = resolve(JSON.parse(link.dataset.link));
    return link;
  }
  document.addEventListener("pointerover", completeLink);
  document.addEventListener("focusin", completeLink);
  document.addEventListener("click", (event) => {
    const link = completeLink(event);
    if (!link || event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    if (!link.hasAttribute("aria-disabled")) windash.go(JSON.parse(link.dataset.link));
  });

  function valueOf(control, { param, key }) {
    const text = control.value.trim();
    if (control.dataset.addTo) return [...JSON.parse(control.dataset.addTo), control.value];
    if (key === undefined) return control.tagName === "SELECT" ? control.value : text;
    const others = new URLSearchParams(location.search)
      .getAll(param)
      .filter((pair) => pair.slice(0, pair.lastIndexOf("=")) !== key);
    return text ? [...others, `${key}=${text}`] : others;
  }
  function apply(control) {
    const field = control.closest("[data-param]")?.dataset;
    if (!field) return;
    const params = { [field.param]: valueOf(control, field) };
    if (field.param === "status_column") params.status_values = null;
    windash.go({ params }, { replace: control.type === "range" });
  }

  // A date that is typed changes with every digit, so it waits for Enter or for the focus to leave.
  let typedDate = null;
  function applyTypedDate({ target }) {
    if (target !== typedDate) return;
    typedDate = null;
    if (!target.validity.badInput && target.value !== target.defaultValue) apply(target);
  }
  document.addEventListener("keydown", (event) => {
    if (event.key === "Enter") applyTypedDate(event);
    else if (event.key !== " " && event.target.type?.startsWith("date")) typedDate = event.target;
  });
  document.addEventListener("focusout", applyTypedDate);
  document.addEventListener("pointerdown", ({ target }) => target === typedDate && (typedDate = null));
  document.addEventListener("change", ({ target }) => target === typedDate || apply(target));
  // An arrow key would otherwise choose the next entry, and start its work, before it was seen.
  document.addEventListener("keydown", (event) => {
    const { key, target } = event;
    if (!["ArrowDown", "ArrowUp"].includes(key) || !target.matches("[data-param] select")) return;
    if (!target.showPicker) return;
    event.preventDefault();
    target.showPicker();
  });
  document.addEventListener("input", (event) => {
    const readout = event.target.closest(".slider")?.querySelector("output");
    if (readout) readout.firstChild.nodeValue = `${event.target.value} ${readout.dataset.unit}`;
  });
})();
