// Draws each `.plot` from its `data-figure`: once, and those in view first. dcc.Graph draws every
// figure twice, whether in view or not, which made a page take two to four times as long.
(function () {
  "use strict";
  const windash = (window.windash = window.windash || {});
  const MOST_KEPT = 100;
  const shown = new Map(); // by holder: the graph's element, its figure and its size
  const kept = new Map(); // by figure: graphs that have left the page, oldest first
  let isBusy = false;

  const sizeOf = (holder) => `${holder.clientWidth}x${holder.clientHeight}`;
  windash.isDrawn = function (holder) {
    const graph = shown.get(holder);
    return graph?.figure === holder.dataset.figure && graph.size === sizeOf(holder);
  };

  function isInView(holder) {
    const box = holder.getBoundingClientRect();
    return box.top < innerHeight && box.bottom > 0;
  }

  // Only a graph that the user has not zoomed or changed is as good as a new one.
  function putAway(holder) {
    const graph = shown.get(holder);
    shown.delete(holder);
    sizes.unobserve(holder);
    graph.element.remove();
    if (graph.isTouched || kept.has(graph.figure)) return Plotly.purge(graph.element);
    kept.set(graph.figure, graph);
    for (const [figure, { element }] of [...kept].slice(0, -MOST_KEPT)) {
      kept.delete(figure);
      Plotly.purge(element);
    }
  }

  async function drawAnew(graph, box) {
    const { data, layout, config } = JSON.parse(graph.figure);
    const margin = windash.margins({ data, layout }, box.width);
    await Plotly.newPlot(graph.element, windash.withoutDots(data), { ...layout, ...box, margin }, config);
    windash.drawDots(graph.element);
    graph.element.on("plotly_afterplot", () => windash.drawDots(graph.element));
    graph.element.on("plotly_restyle", () => (graph.isTouched = true));
    const isResize = (change) => "width" in change || "legend.x" in change;
    graph.element.on("plotly_relayout", (change) => (graph.isTouched ||= !isResize(change)));
    graph.element.dispatchEvent(new Event("windash-plot", { bubbles: true }));
  }

  async function resize({ element, figure }, box) {
    await Plotly.relayout(element, { ...box, margin: windash.margins(JSON.parse(figure), box.width) });
    // Plotly leaves a legend in its old place when the number of its rows changes.
    const legend = element._fullLayout.legend;
    if (legend) await Plotly.relayout(element, { "legend.x": legend.x });
  }

  async function draw(holder) {
    const [figure, size] = [holder.dataset.figure, sizeOf(holder)];
    const box = { width: holder.clientWidth, height: holder.clientHeight };
    if (shown.has(holder) && shown.get(holder).figure !== figure) putAway(holder);
    const element = Object.assign(document.createElement("div"), { className: "graph" });
    const graph = shown.get(holder) ?? kept.get(figure) ?? { element, figure };
    kept.delete(figure);
    holder.append(graph.element);
    try {
      if (!graph.size) await drawAnew(graph, box);
      else if (graph.size !== size) await resize(graph, box);
    } finally {
      shown.set(holder, Object.assign(graph, { size }));
      sizes.observe(holder);
    }
  }

  const waiting = () => [...document.querySelectorAll(".plot")].filter((h) => !windash.isDrawn(h));
  const pause = () => new Promise((done) => requestAnimationFrame(() => setTimeout(done, 30)));

  async function drawWaiting() {
    if (isBusy || !window.Plotly) return;
    isBusy = true;
    try {
      do {
        if (!waiting().some(isInView)) await pause(); // let the browser paint and take clicks
        [...shown.keys()].filter((holder) => !holder.isConnected).forEach(putAway);
        const next = waiting().find(isInView) ?? waiting()[0];
        if (next) await draw(next).catch(console.error);
      } while (waiting().length);
    } finally {
      isBusy = false;
    }
  }

  const soon = () => isBusy || setTimeout(drawWaiting);
  const sizes = new ResizeObserver(soon);
  const changes = { childList: true, subtree: true, attributeFilter: ["data-figure"] };
  new MutationObserver(soon).observe(document.documentElement, changes);

  const dash = JSON.parse(document.getElementById("_dash-config").textContent);
  const library = "_dash-component-suites/plotly/package_data/plotly.min.js";
  const script = { src: dash.requests_pathname_prefix + library, onload: soon };
  document.head.append(Object.assign(document.createElement("script"), script));
})();
