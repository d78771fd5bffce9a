// Guesses the margins that a figure needs. Where one is too narrow, Plotly widens it and then
// draws the whole figure a second time. So a wrong guess costs time or space, and clips nothing.
(function () {
  "use strict";
  const windash = (window.windash = window.windash || {});
  const pen = document.createElement("canvas").getContext("2d");
  const LINE = 1.3; // a line's height, in font sizes
  const SWATCH = 45; // what a legend's entry takes beside its text

  const linesOf = (text) => String(text).split("<br>");
  const widthOf = (line) => 1.05 * pen.measureText(line).width; // hinting widens text in SVG
  const widest = (texts) => Math.max(0, ...texts.flatMap(linesOf).map(widthOf));
  const isTime = (value) => /^\d{4}-\d\d-\d\d/.test(value);

  function unpacked(values) {
    if (!values?.bdata) return values ?? [];
    const [text, bytes] = [atob(values.bdata), new Uint8Array(values.bdata.length)];
    for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
    return new Float32Array(bytes.buffer, 0, text.length / 4);
  }

  const firstValues = (data, letter) => data.map((trace) => trace[letter]?.[0]);
  const hasDates = ({ data, layout }) => layout.xaxis?.type === "date" || firstValues(data, "x").some(isTime);

  // An axis's labels where they are given or are words; else null.
  function wordsOn(axis, data, letter) {
    if (axis.ticktext) return axis.ticktext;
    const worded = data.filter((t) => typeof t[letter]?.[0] === "string" && !isTime(t[letter][0]));
    return worded.length ? worded.flatMap((trace) => trace[letter]) : null;
  }

  // Labels as long as those of an axis over these numbers. `toLocaleString` takes too long to start.
  function numbersOver(lists, format = "") {
    const [unit, scale] = format.endsWith("%") ? ["%", 100] : ["", 1];
    let [low, high] = [0, 0];
    for (const list of lists) {
      for (let i = 0; i < list.length; i++) {
        if (list[i] < low) low = list[i];
        if (list[i] > high) high = list[i];
      }
    }
    const decimals = Math.min(Math.max(Math.ceil(Math.log10(8 / (scale * (high - low) || 1))), 0), 6);
    const written = (end) => (1.1 * scale * end).toFixed(decimals).replace(/\d/g, "0").replace("-", "−");
    return [low, high].map((end) => written(end).replace(/(?<!\.0*)\B(?=(000)+\b)/g, ",") + unit);
  }

  function left({ data, layout }, em) {
    const needs = Object.keys(layout).map((key) => {
      const axis = layout[key];
      if (!key.startsWith("yaxis") || axis.showticklabels === false) return 0;
      const own = data.filter((trace) => (trace.yaxis ?? "y") === key.replace("axis", ""));
      const numbers = () => numbersOver(axis.range ? [axis.range] : own.map((t) => unpacked(t.y)), axis.tickformat);
      const labels = wordsOn(axis, own, "y") ?? (axis.type === "log" ? ["0.000"] : numbers());
      return widest(labels) + 24 + (axis.title ? LINE * em : 0);
    });
    return Math.max(...needs);
  }

  function bottom({ data, layout }, em) {
    const axes = Object.keys(layout).filter((key) => key.startsWith("xaxis")).map((key) => layout[key]);
    if (axes.every((axis) => axis.visible === false)) return 0;
    const [axis, title] = [axes.at(-1), axes.some((axis) => axis.title) ? LINE * em + 12 : 0];
    const words = wordsOn(axis, data, "x");
    const lines = words ? Math.max(1, ...words.map((word) => linesOf(word).length)) : 1 + hasDates({ data, layout });
    const slant = words ? widest(words) * Math.sin((Math.abs(axis.tickangle ?? 0) * Math.PI) / 180) : 0;
    return lines * LINE * em + slant + 12 + title;
  }

  function right({ data, layout }, em) {
    const scales = [layout.coloraxis, ...data].filter((s) => s?.colorbar && s.showscale !== false);
    const labels = scales.flatMap((s) => s.colorbar.ticktext ?? numbersOver([[s.cmin ?? s.zmin, s.cmax ?? s.zmax]]));
    return scales.length ? widest(labels) + LINE * em + 65 : (hasDates({ data, layout }) ? 3 : 2.5) * em;
  }

  // Grouped entries flow like words. Others, unless they fit in one row, stand in equal columns.
  function legendRows(data, layout, room) {
    const named = data.filter((t) => t.showlegend ?? ["scatter", "bar"].includes(t.type));
    if (!(layout.showlegend ?? named.length > 1)) return 0;
    let widths = named.map((trace) => widest([trace.name]) + SWATCH);
    const flows = !layout.legend?.traceorder && named.some((trace) => trace.legendgroup);
    if (!flows && widths.reduce((a, b) => a + b, 0) > room) widths = widths.fill(Math.max(...widths));
    let [rows, used] = [0, Infinity];
    for (const width of widths) [rows, used] = used + width > room ? [rows + 1, width] : [rows, used + width];
    return rows;
  }

  windash.margins = function (figure, width) {
    const { data, layout } = figure;
    const { font, margin } = layout.template.layout;
    const least = { ...margin, ...layout.margin };
    pen.font = `${font.size}px ${font.family}`;
    const side = (name, guess) => Math.ceil(Math.max(least[name], guess));
    const [l, r] = [side("l", left(figure, font.size)), side("r", right(figure, font.size))];
    const rows = legendRows(data, layout, width - l - r);
    const t = side("t", rows && rows * (LINE * font.size + 3.5) + 27);
    return { l, r, t, b: side("b", bottom(figure, font.size)) };
  };
})();
