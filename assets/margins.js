// Guesses the margins that a figure needs. Where one is too narrow, Plotly widens it and then
// draws the whole figure a second time. So a wrong guess costs time or space, and clips nothing.
(function () {
  "use strict";
  const windash = (window.windash = window.windash || {});
  const pen = document.createElement("canvas").getContext("2d");
  const LONGEST_NUMBER = "−10,000";
  const SWATCH = 45; // what a legend's entry takes beside its text

  const linesOf = (text) => String(text).split("<br>");
  const widthOf = (line) => 1.1 * pen.measureText(line).width; // hinting widens text in SVG
  const widest = (texts) => Math.max(0, ...texts.flatMap(linesOf).map(widthOf));
  const isTime = (value) => /^\d{4}-\d\d-\d\d/.test(value);

  // The axis's labels where they are words; else null.
  function wordsOn(axis, values) {
    if (axis.ticktext) return axis.ticktext;
    const words = values.filter((value) => typeof value === "string");
    return words.length && !isTime(words[0]) ? words : null;
  }

  const valuesOf = (data, letter) => data.flatMap((t) => (Array.isArray(t[letter]) ? t[letter].slice(0, 40) : []));

  const hasDates = ({ data, layout }) => layout.xaxis?.type === "date" || valuesOf(data, "x").some(isTime);

  function left({ data, layout }, em) {
    const axis = layout.yaxis ?? {};
    if (axis.showticklabels === false) return 0;
    const labels = widest(wordsOn(axis, valuesOf(data, "y")) ?? [LONGEST_NUMBER]);
    return labels + (axis.title ? 1.3 * em + 24 : 22);
  }

  function bottom({ data, layout }, em) {
    const axes = Object.keys(layout).filter((key) => key.startsWith("xaxis")).map((key) => layout[key]);
    if (axes.every((axis) => axis.visible === false)) return 0;
    const [axis, values] = [axes.at(-1), valuesOf(data, "x")];
    const words = wordsOn(axis, values);
    const title = axes.some((axis) => axis.title) ? 1.3 * em + 12 : 0;
    if (words && axis.tickangle) {
      const slope = (Math.abs(axis.tickangle) * Math.PI) / 180;
      return widest(words) * Math.sin(slope) + 1.3 * em + 12 + title;
    }
    const lines = words ? Math.max(1, ...words.map((word) => linesOf(word).length)) : 1 + hasDates({ data, layout });
    return lines * 1.3 * em + 12 + title;
  }

  function right(figure, em) {
    const { data, layout } = figure;
    const scales = [layout.coloraxis, ...data].filter((s) => s?.colorbar && s.showscale !== false);
    const labels = scales.flatMap(({ colorbar }) => [LONGEST_NUMBER, ...(colorbar.ticktext ?? [])]);
    return scales.length ? widest(labels) + 1.3 * em + 50 : (hasDates(figure) ? 3 : 2) * em;
  }

  // Entries stand in columns as wide as the widest, unless they all fit in one row.
  function top({ data, layout }, em, room) {
    const named = data.filter((t) => t.showlegend ?? ["scatter", "bar"].includes(t.type));
    if (!(layout.showlegend ?? named.length > 1)) return 0;
    const widths = named.map((trace) => widest([trace.name]) + SWATCH);
    const columns = Math.max(1, Math.floor(room / Math.max(...widths)));
    const fits = widths.reduce((sum, width) => sum + width, 0) < room;
    return (fits ? 1 : Math.ceil(widths.length / columns)) * (1.3 * em + 3.5) + 27;
  }

  windash.margins = function (figure, width) {
    const { font, margin } = figure.layout.template.layout;
    const least = { ...margin, ...figure.layout.margin };
    pen.font = `${font.size}px ${font.family}`;
    const side = (name, guess) => Math.ceil(Math.max(least[name], guess));
    const [l, r] = [side("l", left(figure, font.size)), side("r", right(figure, font.size))];
    const t = side("t", top(figure, font.size, width - l - r));
    return { l, r, t, b: side("b", bottom(figure, font.size)) };
  };
})();
