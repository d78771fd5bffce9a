// Two of a chart's buttons: one enlarges it, and one takes its zoomed stretch of time as the period.
(function () {
  "use strict";
  const windash = (window.windash = window.windash || {});
  const [MINUTE_MS, HOUR_MS, DAY_MS] = [6e4, 36e5, 864e5];
  let enlarged = null; // a card's id, which outlasts the card when the page is drawn again

  const zoomParams = (card) => JSON.parse(card.querySelector(".plot").dataset.zoom || "[]");

  // From the URL if the zoom refines the chart, or else from the last zoom of its graph.
  function zoomedRange(card) {
    const query = new URLSearchParams(location.search);
    const inUrl = zoomParams(card).map((name) => query.get(name));
    return inUrl.length && inUrl.every(Boolean) ? inUrl : card.querySelector(".graph")?.zoomedRange;
  }

  // Widened to whole days, hours or minutes, as fits its length.
  function asPeriod(range) {
    const inMs = (text) => Date.parse(text.length > 10 ? `${text.replace(" ", "T").replace(/T\d\d$/, "$&:00")}Z` : text);
    const [from, to] = range.map(inMs);
    const unit = [DAY_MS, HOUR_MS].find((length) => to - from >= 10 * length) ?? MINUTE_MS;
    const written = (units) => new Date(units * unit).toISOString().slice(0, unit === DAY_MS ? 10 : 16);
    return { start: written(Math.floor(from / unit)), end: written(Math.ceil(to / unit)) };
  }

  function refresh() {
    if (enlarged && !document.getElementById(enlarged)) enlarged = null;
    for (const card of document.querySelectorAll(".card:has(.plot)")) {
      card.classList.toggle("enlarged", card.id === enlarged);
      card.classList.toggle("zoomed", Boolean(zoomedRange(card)));
    }
  }

  function enlarge(id) {
    enlarged = id;
    refresh();
  }

  document.addEventListener("windash-slots", refresh);
  document.addEventListener("windash-plot", ({ target: graph }) => {
    graph.on("plotly_relayout", (change) => {
      const find = (end) => change[Object.keys(change).find((key) => end.test(key))];
      const range = [find(/^xaxis\d*\.range\[0\]$/), find(/^xaxis\d*\.range\[1\]$/)];
      if (range[0] !== undefined) graph.zoomedRange = range;
      else if (find(/^xaxis\d*\.(autorange|range)$/)) graph.zoomedRange = null;
      refresh();
    });
  });

  document.addEventListener("click", ({ target }) => {
    const card = target.closest?.(".card");
    if (target.matches?.(".tool.enlarge")) enlarge(enlarged ? null : card.id);
    if (target.matches?.(".tool.period")) {
      const unzoomed = Object.fromEntries(zoomParams(card).map((name) => [name, null]));
      windash.go({ params: { ...unzoomed, ...asPeriod(zoomedRange(card)) } });
    }
  });

  // Before the presentation hears of it, which Escape would end.
  function closeOnEscape(event) {
    if (event.key !== "Escape" || !enlarged) return;
    event.stopPropagation();
    enlarge(null);
  }
  window.addEventListener("keydown", closeOnEscape, true);
})();
