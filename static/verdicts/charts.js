"use strict";

// Draws the charts that the server describes. No verdict is worked out here.
(() => {
  const BANDS = ["#f3e3b5", "#e3e6ea", "#dcecf7"];
  const COLOURS = ["#1d5fa8", "#2a9d8f", "#8a5cb8", "#c77c02", "#4a7c23", "#a8477d"];
  const LIMIT = "#c0271d";
  const isLimit = (series) => series.style.endsWith("limit");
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
    const steps = high / low > 2e4 ? [1] : high / low > 4 ? [1, 2, 5] : null;
    if (!steps) return Array.from({ length: 6 }, (_, i) => Number((low * (high / low) ** (i / 5)).toPrecision(4)));
    for (let decade = 10 ** Math.floor(Math.log10(low)); decade <= high; decade *= 10) {
      ticks.push(...steps.map((step) => step * decade).filter((tick) => tick >= low && tick <= high));
    }
    return ticks;
  }

  function shadeBands(plot, chart) {
    const labels = [...new Set(chart.bands.map((band) => band.label))];
    const { left, top, width, height } = plot.bbox;
    for (const band of chart.bands) {
      const [from, to] = [band.start, band.stop].map((x) =>
        Math.min(left + width, Math.max(left, plot.valToPos(x, "x", true))),
      );
      plot.ctx.fillStyle = BANDS[labels.indexOf(band.label) % BANDS.length];
      plot.ctx.fillRect(from, top, to - from, height);
      Object.assign(plot.ctx, { fillStyle: "#3f4955", textAlign: "center", font: `${11 * devicePixelRatio}px sans-serif` });
      if (plot.ctx.measureText(band.label).width < to - from) {
        plot.ctx.fillText(band.label, (from + to) / 2, top + 12 * devicePixelRatio);
      }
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

  // A limit's height at x, as it is drawn between its corners.
  function limitAt(series, x, logX) {
    const scale = logX ? Math.log : Number;
    const i = series.x.findIndex((corner, n) => n && series.x[n - 1] <= x && x <= corner && series.x[n - 1] < corner);
    if (i < 0) return [];
    const part = (scale(x) - scale(series.x[i - 1])) / (scale(series.x[i]) - scale(series.x[i - 1]));
    return [series.y[i - 1] + part * (series.y[i] - series.y[i - 1])];
  }

  // What is in view, with the limits even where none of their corners is.
  function heightRange(plot, chart, [min, max]) {
    const heights = chart.series.flatMap((series, n) => {
      if (!plot.series[n + 1].show) return [];
      const seen = series.y.filter((_y, i) => series.x[i] >= min && series.x[i] <= max);
      if (series.style === "bars") return [0, ...seen];
      return isLimit(series) ? [...seen, ...[min, max].flatMap((x) => limitAt(series, x, chart.log_x))] : seen;
    });
    if (!heights.length) return [0, 1];
    const [low, high] = [Math.min, Math.max].map((pick) => heights.reduce((one, other) => pick(one, other)));
    const room = (high - low || Math.abs(high) || 1) * 0.12;
    return [low === 0 ? 0 : low - room / 2, high + room];
  }

  // Names the measured point nearest to the pointer. A reading wins over a trace that runs past it.
  function readOut(plot, chart, box, dot) {
    const { left, top } = plot.cursor;
    let best = null;
    chart.series.forEach((series, n) => {
      if (left < 0 || !plot.series[n + 1].show || isLimit(series)) return;
      const pull = { points: 8, worst: 7 }[series.style] ?? 0;
      series.x.forEach((x, i) => {
        if (x < plot.scales.x.min || x > plot.scales.x.max) return;
        const at = [plot.valToPos(x, "x"), plot.valToPos(series.y[i], "y")];
        const distance = Math.hypot(at[0] - left, at[1] - top) - pull;
        if (!best || distance < best.distance) best = { distance, at, x, y: series.y[i], label: series.label };
      });
    });
    box.hidden = dot.hidden = !best;
    if (!best) return;
    box.textContent = `${best.label}\n${chart.x_label}: ${figure(best.x)}\n${chart.y_label}: ${figure(best.y)}`;
    const onLeft = best.at[0] > plot.over.clientWidth / 2;
    Object.assign(box.style, { left: onLeft ? "4px" : "auto", right: onLeft ? "auto" : "4px" });
    Object.assign(dot.style, { left: `${best.at[0]}px`, top: `${best.at[1]}px` });
  }

  // A redrawn result keeps its zoom, so finals can be typed while looking at one peak.
  const zooms = new Map();
  const drawn = new Map();

  function draw(frame) {
    const chart = JSON.parse(frame.querySelector("script").textContent);
    const [holder, reset] = [frame.querySelector(".plot"), frame.querySelector("button")];
    const name = [frame.closest("[id]")?.id, frame.closest("section")?.querySelector("h2")?.firstChild.textContent, chart.title].join();
    const zoom = zooms.get(name);
    const [box, dot] = ["readout", "readout-dot"].map((className) =>
      Object.assign(document.createElement("div"), { className, hidden: true }),
    );
    const bars = chart.series.filter((series) => series.style === "bars");
    let used = 0;
    const nextColour = () => COLOURS[used++ % COLOURS.length];
    const size = () => ({ width: holder.clientWidth, height: 300 });
    const axis = { values: (_plot, values) => values.map(figure), labelSize: 20, grid: { stroke: "#e6eaef", width: 1 } };
    // The first table holds only the ends of the axis, and its column is dropped.
    const [x, , ...ys] = uPlot.join([[chart.x_range, [null, null]], ...chart.series.map(columns)]);
    const whole = { min: x[0], max: x.at(-1) };
    // uPlot asks for the y range before it publishes the new x range.
    let inView = [whole.min, whole.max];

    function noteZoom(plot) {
      const { min, max } = plot.scales.x;
      reset.disabled = min <= whole.min && max >= whole.max;
      zooms.set(name, reset.disabled ? null : { min, max });
    }

    const options = {
      ...size(),
      legend: { live: false },
      cursor: { y: false, points: { show: false }, drag: { dist: 4 } },
      scales: {
        x: { time: false, distr: chart.log_x ? 3 : 1, range: (_plot, low, high) => (inView = [low, high]) },
        y: { range: (plot) => heightRange(plot, chart, inView) },
      },
      axes: [
        { label: chart.x_label, ...axis, size: 32, ...(chart.log_x ? { splits: logTicks, filter: (_plot, all) => all } : {}) },
        { label: chart.y_label, ...axis },
      ],
      series: [{}, ...chart.series.map((series) => ({ label: series.label, ...styleOf(series, nextColour, bars) }))],
      hooks: {
        drawClear: [(plot) => shadeBands(plot, chart)],
        draw: [(plot) => writeMarks(plot, chart), noteZoom],
        setCursor: [(plot) => readOut(plot, chart, box, dot)],
        ready: [(plot) => zoom && plot.setScale("x", zoom)],
      },
    };
    const plot = new uPlot(options, [x, ...ys], holder);
    plot.over.append(box, dot);
    holder.querySelectorAll(".u-marker").forEach((marker, n) => {
      const { style } = chart.series[n];
      if (style !== "bars") marker.classList.add(style === "points" || style === "worst" ? "dot" : "stroke");
      if (style === "points") marker.style.background = marker.style.borderColor;
      if (style === "second_limit") marker.style.borderStyle = "dashed";
    });
    reset.addEventListener("click", () => plot.setScale("x", whole));
    const observer = new ResizeObserver(() => holder.clientWidth && plot.setSize(size()));
    observer.observe(holder);
    drawn.set(frame, () => (observer.disconnect(), plot.destroy()));
  }

  function drawNew() {
    for (const [frame, destroy] of drawn) {
      if (!frame.isConnected && drawn.delete(frame)) destroy();
    }
    document.querySelectorAll(".chart").forEach((frame) => drawn.has(frame) || draw(frame));
  }

  document.addEventListener("htmx:load", drawNew);
  drawNew();
})();
