// What a figure does beyond drawing: clicks, zooms that refine, and downloads.
(function () {
  "use strict";
  const windash = (window.windash = window.windash || {});
  const DOUBLE_CLICK_MS = 350;
  const zoomed = new WeakSet();
  let pendingClick = null;
  let lastDoubleClick = -Infinity;

  function read(point, source) {
    const [name, index] = source.split(".");
    const value = name === "meta" ? point.data.meta : point[name];
    const picked = index === undefined ? value : value?.[index];
    return typeof picked === "number" ? Number(picked.toPrecision(7)) : picked;
  }

  function follow(holder, event) {
    const { take, link } = JSON.parse(holder.dataset.click);
    const params = { ...link.params };
    for (const [name, source] of Object.entries(take)) params[name] = read(event.points[0], source);
    if (!Object.values(params).includes(undefined)) windash.go({ page: link.page, params });
  }

  // In a figure that is zoomed in, a click may be half of the double click that zooms out.
  function onClick(holder, event) {
    if (!holder.dataset.click || performance.now() - lastDoubleClick < DOUBLE_CLICK_MS) return;
    const [from] = JSON.parse(holder.dataset.zoom || "[]");
    const isZoomed = zoomed.has(holder.firstChild) || new URLSearchParams(location.search).has(from);
    clearTimeout(pendingClick);
    pendingClick = setTimeout(follow, isZoomed ? DOUBLE_CLICK_MS : 0, holder, event);
  }

  function onZoom(holder, change) {
    if (Object.keys(change).some((key) => key.endsWith(".range[0]"))) zoomed.add(holder.firstChild);
    if (!holder.dataset.zoom) return;
    const [from, to] = JSON.parse(holder.dataset.zoom);
    const find = (end) => change[Object.keys(change).find((key) => end.test(key))];
    const range = [find(/^xaxis\d*\.range\[0\]$/), find(/^xaxis\d*\.range\[1\]$/)];
    if (range[0] !== undefined) windash.go({ params: { [from]: range[0], [to]: range[1] } });
  }

  function onDoubleClick(holder) {
    clearTimeout(pendingClick);
    lastDoubleClick = performance.now();
    const names = JSON.parse(holder.dataset.zoom || "[]");
    if (names.length) windash.go({ params: { [names[0]]: null, [names[1]]: null } });
  }

  document.addEventListener("windash-plot", ({ target: graph }) => {
    graph.on("plotly_click", (click) => onClick(graph.parentElement, click));
    graph.on("plotly_relayout", (change) => onZoom(graph.parentElement, change));
    graph.on("plotly_doubleclick", () => onDoubleClick(graph.parentElement));
  });

  function save(href, name = "") {
    Object.assign(document.createElement("a"), { href, download: name }).click();
  }

  windash.download = async function (path, query) {
    const response = await fetch(`${windash.prefix()}download/${path}?${query}`);
    if (!response.ok) return windash.tell(await response.text());
    const header = response.headers.get("Content-Disposition");
    const encoded = /filename\*=UTF-8''([^;]+)/.exec(header);
    const name = encoded ? decodeURIComponent(encoded[1]) : /filename="?([^";]+)/.exec(header)[1];
    const url = URL.createObjectURL(await response.blob());
    save(url, name);
    setTimeout(() => URL.revokeObjectURL(url), 60_000);
  };

  // Away from the page, a picture needs its own title, and its own label if it is simulated.
  async function savePicture(card, name, format) {
    const graph = card.querySelector(".js-plotly-plot");
    const source = document.querySelector(".dataset-label");
    const lines = [card.querySelector("h2"), ...(source?.children ?? [])];
    const text = lines.map((line) => line.textContent.replaceAll("<", "&lt;")).join("  ·  ");
    const title = { text, x: 0.01, y: 1, yanchor: "top", pad: { t: 14 }, font: { size: 14 } };
    const layout = { ...graph.layout, title, margin: { ...graph.layout.margin, t: graph.layout.margin.t + 44 } };
    const size = { width: Math.max(graph.clientWidth, 720), height: graph.clientHeight + 60 };
    const options = { ...size, format, scale: format === "png" ? 2 : 1 };
    const url = await Plotly.toImage({ data: windash.withDots(graph.data), layout }, options);
    save(url, `${name}.${format}`);
  }

  document.addEventListener("click", (event) => {
    const { picture, drawing, numbers } = event.target.dataset ?? {};
    if (picture) savePicture(event.target.closest(".card"), picture, "png");
    if (drawing) savePicture(event.target.closest(".card"), drawing, "svg");
    if (numbers) windash.download(`${windash.page()}/${numbers}.csv`, location.search.slice(1));
  });

  // The grid moves the focus from cell to cell, and never onto a link in one.
  document.addEventListener("keydown", ({ key, target }) => {
    if (key === "Enter" && target.matches(".ag-cell")) target.querySelector("a")?.click();
  });

  window.dashAgGridComponentFunctions = {
    GridLink: ({ value }) =>
      value &&
      React.createElement("a", { href: "#", className: "link", "data-link": value.target }, value.label),
  };
})();
