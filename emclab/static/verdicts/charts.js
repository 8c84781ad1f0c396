"use strict";

// Draws the charts that the server describes. No verdict is worked out here.
(() => {
  const COLOURS = ["#1d5fa8", "#2a9d8f", "#8a5cb8", "#c77c02", "#4a7c23", "#a8477d"];
  const LIMIT = "#c0271d";
  const noPath = () => null;
  const figure = (value) => (value == null ? "" : String(Number(value.toPrecision(6))));

  function styleOf(series, nextColour, bars) {
    const line = { points: { show: false }, spanGaps: true };
    switch (series.style) {
      case "limit":
        return { ...line, stroke: LIMIT, width: 2 };
      case "second_limit":
        return { ...line, stroke: LIMIT, width: 1.5, dash: [7, 4] };
      case "ambient":
        return { ...line, stroke: "#9aa3ad" };
      case "trace":
        return { ...line, stroke: nextColour() };
      case "worst":
        return { stroke: "#000", paths: noPath, points: { show: true, size: 12, width: 1.5, fill: "#0000" } };
      case "bars": {
        const colour = nextColour();
        return { ...line, stroke: colour, fill: colour, width: 0, paths: barPaths(bars.indexOf(series), bars.length) };
      }
      default: {
        const colour = nextColour();
        return { stroke: colour, paths: noPath, points: { show: true, size: 7, fill: colour } };
      }
    }
  }

  const barPaths = (place, count) => (plot, index) => {
    const path = new Path2D();
    const floor = plot.valToPos(0, "y", true);
    plot.data[index].forEach((y, i) => {
      if (y == null) return;
      const [left, right] = [place, place + 1].map((edge) =>
        plot.valToPos(plot.data[0][i] - 0.4 + (0.8 * edge) / count, "x", true),
      );
      const top = plot.valToPos(y, "y", true);
      path.rect(left, top, right - left, floor - top);
    });
    return { stroke: path, fill: path };
  };

  // uPlot wants one ascending x axis. Points that share an x (a step in a limit) are nudged apart.
  function columns(series) {
    const points = series.x.map((x, i) => [x, series.y[i]]).sort((a, b) => a[0] - b[0]);
    points.forEach((point, i) => {
      if (i && point[0] <= points[i - 1][0]) point[0] = points[i - 1][0] * (1 + 1e-9) + 1e-12;
    });
    return [points.map((point) => point[0]), points.map((point) => point[1])];
  }

  function logTicks(_plot, _axis, low, high) {
    const ticks = [];
    const steps = high / low > 4 ? [1, 2, 5] : null;
    if (!steps) return Array.from({ length: 6 }, (_, i) => Number((low * (high / low) ** (i / 5)).toPrecision(4)));
    for (let decade = 10 ** Math.floor(Math.log10(low)); decade <= high; decade *= 10) {
      ticks.push(...steps.map((step) => step * decade).filter((tick) => tick >= low && tick <= high));
    }
    return ticks;
  }

  function shadeBands(plot, chart) {
    plot.ctx.fillStyle = "#f3e3b5";
    const { left, top, width, height } = plot.bbox;
    for (const band of chart.bands) {
      const [from, to] = [band.start, band.stop].map((x) =>
        Math.min(left + width, Math.max(left, plot.valToPos(x, "x", true))),
      );
      plot.ctx.fillRect(from, top, to - from, height);
    }
  }

  function writeMarks(plot, chart) {
    Object.assign(plot.ctx, { fillStyle: "#000", textAlign: "center", font: `bold ${12 * devicePixelRatio}px sans-serif` });
    for (const series of chart.series) {
      series.marks.forEach((mark, i) => {
        if (series.x[i] < plot.scales.x.min || series.x[i] > plot.scales.x.max) return;
        const [x, y] = [plot.valToPos(series.x[i], "x", true), plot.valToPos(series.y[i], "y", true)];
        plot.ctx.fillText(mark, x, y - 14 * devicePixelRatio);
      });
    }
  }

  function draw(holder) {
    const chart = JSON.parse(holder.querySelector("script").textContent);
    const bars = chart.series.filter((series) => series.style === "bars");
    let used = 0;
    const nextColour = () => COLOURS[used++ % COLOURS.length];
    const size = () => ({ width: holder.clientWidth, height: 300 });
    const ticks = { values: (_plot, values) => values.map(figure) };
    const options = {
      ...size(),
      scales: { x: { time: false, distr: chart.log_x ? 3 : 1, range: (_plot, low, high) => [low, high] } },
      axes: [
        { label: chart.x_label, ...ticks, ...(chart.log_x ? { splits: logTicks, filter: (_plot, all) => all } : {}) },
        { label: chart.y_label, ...ticks },
      ],
      series: [{ label: chart.x_label }, ...chart.series.map((s) => ({ label: s.label, ...styleOf(s, nextColour, bars) }))].map(
        (series) => ({ ...series, value: (_plot, value) => figure(value) }),
      ),
      hooks: { drawClear: [(plot) => shadeBands(plot, chart)], draw: [(plot) => writeMarks(plot, chart)] },
    };
    // The first table holds only the ends of the axis, and its column is dropped.
    const [x, , ...ys] = uPlot.join([[chart.x_range, [null, null]], ...chart.series.map(columns)]);
    const plot = new uPlot(options, [x, ...ys], holder);
    new ResizeObserver(() => holder.clientWidth && plot.setSize(size())).observe(holder);
  }

  const drawNew = () => document.querySelectorAll(".chart:not(:has(.uplot))").forEach(draw);
  document.addEventListener("htmx:load", drawNew);
  drawNew();
})();
