// Plotly's first figures take up to three times as long as later ones, while the browser compiles
// it. A page that has no figure, such as the first, can pay for that unseen.
(function () {
  "use strict";
  const windash = (window.windash = window.windash || {});
  const ROUNDS = 4;
  const PAUSE_MS = 200; // between them, for the user's clicks

  function sample() {
    const [x, y] = [["2000-01-01", "2000-01-02"], [1, 2]];
    const series = { x0: x[0], dx: 1e5, y: Float32Array.from({ length: 900 }, (_, i) => Math.sin(i)) };
    const data = [
      { x, y, mode: "lines+markers", error_y: { array: y } },
      { x, y, type: "bar" },
      series,
      { ...series, fill: "tonexty" },
      { x, y, z: [y, y], type: "heatmap", xaxis: "x2", yaxis: "y2" },
    ];
    const axis = { automargin: true, title: { text: "a" } };
    const template = { layout: { xaxis: axis, yaxis: axis, legend: { orientation: "h" } } };
    return { data, layout: { template, xaxis2: { matches: "x" }, annotations: [{ text: "a" }], shapes: [{}] } };
  }

  windash.rehearse = async function () {
    for (let round = 0; round < ROUNDS; round++) {
      await new Promise((done) => setTimeout(done, PAUSE_MS));
      if (document.querySelector(".plot")) return;
      if (document.body.dataset.drawn !== location.href) continue;
      const element = document.body.appendChild(document.createElement("div"));
      Object.assign(element.style, { position: "fixed", visibility: "hidden" });
      await Plotly.newPlot(element, sample());
      Plotly.purge(element);
      element.remove();
    }
  };
})();
