// Draws a trace's like dots as a few SVG paths. Plotly makes an element of each, at a fifth of a
// millisecond apiece. It keeps the trace, for the axes, the line, the legend, hover and clicks.
// It reads Plotly's private data, so it stays only while `benchmarks/short_cuts.py` shows its worth.
(function () {
  "use strict";
  const windash = (window.windash = window.windash || {});
  const FEWEST = 12;
  const LAYERS = 12; // dots of one path do not darken one another

  function hasLikeDots({ type, mode, marker, x, error_x, error_y }) {
    if (type !== "scatter" || !mode.includes("markers") || error_x || error_y) return false;
    const isUniform = [marker.color, marker.size, marker.line?.width].every((v) => typeof v !== "object");
    return isUniform && (marker.symbol ?? "circle") === "circle" && (x.bdata || x.length >= FEWEST);
  }

  // The traces to give to Plotly, which then draws only one of their dots.
  windash.withoutDots = (data) =>
    data.map((t) => (hasLikeDots(t) ? { ...t, marker: { ...t.marker, maxdisplayed: 1 } } : t));

  windash.withDots = (data) =>
    data.map((t) => (t.marker?.maxdisplayed ? { ...t, marker: { ...t.marker, maxdisplayed: 0 } } : t));

  function outlines(points, { xaxis, yaxis }, count) {
    const layers = Array(count).fill("");
    points.forEach((point, index) => {
      const [x, y] = [xaxis.c2p(point.x), yaxis.c2p(point.y)];
      if (Number.isFinite(x) && Number.isFinite(y)) layers[index % count] += `M${x},${y}h0`;
    });
    return layers;
  }

  windash.drawDots = function (graph) {
    for (const group of graph.querySelectorAll(".scatterlayer > .trace")) {
      const points = group.__data__;
      const { marker, xaxis, yaxis } = points[0].trace;
      group.querySelector(".dots")?.remove();
      if (marker?.maxdisplayed !== 1) continue;
      const dots = document.createElementNS(group.namespaceURI, "g");
      const add = (outline, stroke, strokeWidth) => {
        const path = dots.appendChild(document.createElementNS(group.namespaceURI, "path"));
        path.setAttribute("d", outline);
        Object.assign(path.style, { stroke, strokeWidth });
      };
      const [plot, rim] = [graph._fullLayout._plots[xaxis + yaxis], marker.line.width];
      for (const outline of outlines(points, plot, marker.color.startsWith("rgba") ? LAYERS : 1)) {
        if (rim) add(outline, marker.line.color, marker.size + rim);
        add(outline, marker.color, marker.size - rim);
      }
      dots.classList.add("dots");
      group.querySelector(".points").before(dots);
    }
  };
})();
