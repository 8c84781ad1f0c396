// biome-ignore lint/suspicious/noRedundantUseStrict: Pages load this as a plain script, not as a module.
"use strict";

// Draws the charts that the server describes. No verdict is worked out here.
// The enclosing function keeps these names out of the page's global scope.
(() => {
  const BAND_COLOURS = ["#f3e3b5", "#e3e6ea", "#dcecf7"];
  const SERIES_COLOURS = ["#1d5fa8", "#2a9d8f", "#8a5cb8", "#c77c02", "#4a7c23", "#a8477d"];
  const LIMIT_COLOUR = "#c0271d";
  const HEIGHT_PX = 300;
  // A reading counts as this much nearer to the pointer, so that it wins over a trace that runs past it.
  const PULL_PX_BY_STYLE = { points: 8, worst: 7 };

  // A redrawn result keeps its zoom, so finals can be typed while looking at one peak.
  const zoomsByChartName = new Map();
  const plotsByFrame = new Map();

  function isLimit(series) {
    return series.style.endsWith("limit");
  }

  // uPlot's series 0 is the x axis, so the chart's series start at 1.
  function shownSeries(plot, chart) {
    return chart.series.filter((_series, index) => plot.series[index + 1].show);
  }

  function isOutOfView(plot, x) {
    return x < plot.scales.x.min || x > plot.scales.x.max;
  }

  function formatNumber(value) {
    if (value === null || value === undefined) return "";
    return String(Number(value.toPrecision(6)));
  }

  function styleOf(series, nextColour, barSeries) {
    const line = { points: { show: false }, spanGaps: true };
    const noPath = () => null;
    switch (series.style) {
      case "limit":
        return { ...line, stroke: LIMIT_COLOUR, width: 2 };
      case "second_limit":
        return { ...line, stroke: LIMIT_COLOUR, width: 1.5, dash: [7, 4] };
      case "ambient":
        return { ...line, stroke: "#9aa3ad" };
      case "trace":
        return { ...line, stroke: nextColour() };
      case "worst":
        return { stroke: "#000", paths: noPath, points: { show: true, size: 12, width: 1.5, fill: "#0000" } };
      case "bars": {
        const colour = nextColour();
        const paths = (plot, index) => barPaths(plot, index, barSeries.indexOf(series), barSeries.length);
        return { ...line, stroke: colour, fill: colour, width: 0, paths };
      }
      default: {
        const colour = nextColour();
        return { stroke: colour, paths: noPath, points: { show: true, size: 7, fill: colour } };
      }
    }
  }

  function seriesOptions(chart) {
    const barSeries = chart.series.filter((series) => series.style === "bars");
    let coloursUsed = 0;
    function nextColour() {
      const colour = SERIES_COLOURS[coloursUsed % SERIES_COLOURS.length];
      coloursUsed += 1;
      return colour;
    }
    return chart.series.map((series) => ({ label: series.label, ...styleOf(series, nextColour, barSeries) }));
  }

  // Returns the outline of one series' bars. The bars at one x stand side by side, from x - 0.4 to x + 0.4.
  function barPaths(plot, seriesIndex, place, barCount) {
    const path = new Path2D();
    const floor = plot.valToPos(0, "y", true);
    for (const [index, y] of plot.data[seriesIndex].entries()) {
      if (y === null || y === undefined) continue;
      const groupStart = plot.data[0][index] - 0.4;
      const left = plot.valToPos(groupStart + (0.8 * place) / barCount, "x", true);
      const right = plot.valToPos(groupStart + (0.8 * (place + 1)) / barCount, "x", true);
      const top = plot.valToPos(y, "y", true);
      path.rect(left, top, right - left, floor - top);
    }
    return { stroke: path, fill: path };
  }

  // uPlot wants one ascending x axis. Points that share an x (a step in a limit) are nudged apart.
  function tableOf(series) {
    const points = series.x.map((x, index) => ({ x, y: series.y[index] }));
    points.sort((first, second) => first.x - second.x);
    for (let index = 1; index < points.length; index++) {
      const previousX = points[index - 1].x;
      if (points[index].x <= previousX) points[index].x = previousX * (1 + 1e-9) + 1e-12;
    }
    return [points.map((point) => point.x), points.map((point) => point.y)];
  }

  // Returns the ticks of a logarithmic axis: 1, 2 and 5 in each decade, or decades alone on a wide span.
  // A narrow span gets six evenly spaced ticks.
  function logTicks(_plot, _axis, low, high) {
    const ratio = high / low;
    const ticks = [];
    if (ratio > 4) {
      const steps = ratio > 2e4 ? [1] : [1, 2, 5];
      for (let decade = 10 ** Math.floor(Math.log10(low)); decade <= high; decade *= 10) {
        for (const step of steps) {
          const tick = step * decade;
          if (tick >= low && tick <= high) ticks.push(tick);
        }
      }
    } else {
      for (let step = 0; step <= 5; step++) {
        const tick = low * ratio ** (step / 5);
        ticks.push(Number(tick.toPrecision(4)));
      }
    }
    return ticks;
  }

  function axisOptions(chart) {
    const common = {
      values: (_plot, values) => values.map(formatNumber),
      labelSize: 20,
      grid: { stroke: "#e6eaef", width: 1 },
    };
    const xAxis = { label: chart.x_label, ...common, size: 32 };
    if (chart.log_x) {
      xAxis.splits = logTicks;
      xAxis.filter = (_plot, ticks) => ticks;
    }
    return [xAxis, { label: chart.y_label, ...common }];
  }

  function shadeBands(plot, chart) {
    const { ctx } = plot;
    const { left, top, width, height } = plot.bbox;
    const labels = [...new Set(chart.bands.map((band) => band.label))];
    const positionInView = (x) => Math.min(left + width, Math.max(left, plot.valToPos(x, "x", true)));
    for (const band of chart.bands) {
      const start = positionInView(band.start);
      const stop = positionInView(band.stop);
      ctx.fillStyle = BAND_COLOURS[labels.indexOf(band.label) % BAND_COLOURS.length];
      ctx.fillRect(start, top, stop - start, height);
      ctx.fillStyle = "#3f4955";
      ctx.textAlign = "center";
      ctx.font = `${11 * devicePixelRatio}px sans-serif`;
      if (ctx.measureText(band.label).width < stop - start) {
        ctx.fillText(band.label, (start + stop) / 2, top + 12 * devicePixelRatio);
      }
    }
  }

  function writeMarks(plot, chart) {
    const { ctx } = plot;
    ctx.fillStyle = "#000";
    ctx.textAlign = "center";
    ctx.font = `bold ${12 * devicePixelRatio}px sans-serif`;
    for (const series of chart.series) {
      for (const [index, mark] of series.marks.entries()) {
        if (isOutOfView(plot, series.x[index])) continue;
        const left = plot.valToPos(series.x[index], "x", true);
        const top = plot.valToPos(series.y[index], "y", true);
        ctx.fillText(mark, left, top - 14 * devicePixelRatio);
      }
    }
  }

  // Returns a limit's height at x, as it is drawn between its corners, or null outside the limit.
  function limitAt(series, x, isLogX) {
    const scale = isLogX ? Math.log : Number;
    for (let index = 1; index < series.x.length; index++) {
      const start = series.x[index - 1];
      const stop = series.x[index];
      if (start < stop && start <= x && x <= stop) {
        const fraction = (scale(x) - scale(start)) / (scale(stop) - scale(start));
        return series.y[index - 1] + fraction * (series.y[index] - series.y[index - 1]);
      }
    }
    return null;
  }

  // Returns the heights of a series between two x. A limit counts even where none of its corners is in view.
  function heightsInView(series, { min, max }, isLogX) {
    const heights = series.y.filter((_y, index) => series.x[index] >= min && series.x[index] <= max);
    if (series.style === "bars") heights.push(0);
    if (isLimit(series)) {
      for (const edge of [min, max]) {
        const height = limitAt(series, edge, isLogX);
        if (height !== null) heights.push(height);
      }
    }
    return heights;
  }

  // Returns the range of the y axis: what is in view, with some room around it.
  function heightRange(plot, chart, xRange) {
    const heights = shownSeries(plot, chart).flatMap((series) => heightsInView(series, xRange, chart.log_x));
    if (!heights.length) return [0, 1];
    let low = Infinity;
    let high = -Infinity;
    for (const height of heights) {
      low = Math.min(low, height);
      high = Math.max(high, height);
    }
    let span = high - low;
    if (span === 0) span = high === 0 ? 1 : Math.abs(high);
    const room = span * 0.12;
    return [low === 0 ? 0 : low - room / 2, high + room];
  }

  // Returns the measured point nearest to the pointer, or null.
  function nearestPoint(plot, chart) {
    const pointer = plot.cursor;
    const isPointerOutside = pointer.left < 0;
    if (isPointerOutside) return null;
    let nearest = null;
    for (const series of shownSeries(plot, chart)) {
      if (isLimit(series)) continue;
      const pullPx = PULL_PX_BY_STYLE[series.style] ?? 0;
      for (const [index, x] of series.x.entries()) {
        if (isOutOfView(plot, x)) continue;
        const y = series.y[index];
        const left = plot.valToPos(x, "x");
        const top = plot.valToPos(y, "y");
        const distance = Math.hypot(left - pointer.left, top - pointer.top) - pullPx;
        if (!nearest || distance < nearest.distance) nearest = { distance, left, top, x, y, label: series.label };
      }
    }
    return nearest;
  }

  function showReadout(plot, chart, box, dot) {
    const point = nearestPoint(plot, chart);
    box.hidden = !point;
    dot.hidden = !point;
    if (!point) return;
    const lines = [
      point.label,
      `${chart.x_label}: ${formatNumber(point.x)}`,
      `${chart.y_label}: ${formatNumber(point.y)}`,
    ];
    box.textContent = lines.join("\n");
    const isPointOnRight = point.left > plot.over.clientWidth / 2;
    box.style.left = isPointOnRight ? "4px" : "auto";
    box.style.right = isPointOnRight ? "auto" : "4px";
    dot.style.left = `${point.left}px`;
    dot.style.top = `${point.top}px`;
  }

  function createHiddenBox(className) {
    const box = document.createElement("div");
    box.className = className;
    box.hidden = true;
    return box;
  }

  function styleLegend(holder, chart) {
    for (const [index, marker] of holder.querySelectorAll(".u-marker").entries()) {
      const { style } = chart.series[index];
      if (style === "points" || style === "worst") {
        marker.classList.add("dot");
      } else if (style !== "bars") {
        marker.classList.add("stroke");
      }
      if (style === "points") marker.style.background = marker.style.borderColor;
      if (style === "second_limit") marker.style.borderStyle = "dashed";
    }
  }

  // Returns a name that is the same for a chart and for the one that replaces it.
  function nameOf(frame, chart) {
    const heading = frame.closest("section")?.querySelector("h2");
    return [frame.closest("[id]")?.id, heading?.firstChild.textContent, chart.title].join();
  }

  function draw(frame) {
    const chart = JSON.parse(frame.querySelector("script").textContent);
    const holder = frame.querySelector(".plot");
    const resetButton = frame.querySelector("button");
    const readoutBox = createHiddenBox("readout");
    const readoutDot = createHiddenBox("readout-dot");
    const chartName = nameOf(frame, chart);
    const earlierZoom = zoomsByChartName.get(chartName);
    const size = () => ({ width: holder.clientWidth, height: HEIGHT_PX });

    // This table holds only the ends of the axis, and its column is dropped.
    const axisEnds = [chart.x_range, [null, null]];
    const [xs, _axisEndsColumn, ...yColumns] = uPlot.join([axisEnds, ...chart.series.map(tableOf)]);
    const wholeRange = { min: xs[0], max: xs.at(-1) };
    // uPlot asks for the y range before it publishes the new x range.
    let rangeInView = { ...wholeRange };

    function noteRange(_plot, min, max) {
      rangeInView = { min, max };
      return [min, max];
    }

    function noteZoom(plot) {
      const { min, max } = plot.scales.x;
      const showsAll = min <= wholeRange.min && max >= wholeRange.max;
      resetButton.disabled = showsAll;
      zoomsByChartName.set(chartName, showsAll ? null : { min, max });
    }

    function restoreZoom(plot) {
      if (earlierZoom) plot.setScale("x", earlierZoom);
    }

    const options = {
      ...size(),
      legend: { live: false },
      cursor: { y: false, points: { show: false }, drag: { dist: 4 } },
      scales: {
        // uPlot's distribution 3 is logarithmic, and 1 is linear.
        x: { time: false, distr: chart.log_x ? 3 : 1, range: noteRange },
        y: { range: (plot) => heightRange(plot, chart, rangeInView) },
      },
      axes: axisOptions(chart),
      series: [{}, ...seriesOptions(chart)],
      hooks: {
        drawClear: [(plot) => shadeBands(plot, chart)],
        draw: [(plot) => writeMarks(plot, chart), noteZoom],
        setCursor: [(plot) => showReadout(plot, chart, readoutBox, readoutDot)],
        ready: [restoreZoom],
      },
    };
    const plot = new uPlot(options, [xs, ...yColumns], holder);
    plot.over.append(readoutBox, readoutDot);
    styleLegend(holder, chart);
    resetButton.addEventListener("click", () => plot.setScale("x", wholeRange));
    const observer = new ResizeObserver(() => {
      if (holder.clientWidth) plot.setSize(size());
    });
    observer.observe(holder);
    plotsByFrame.set(frame, { plot, observer });
  }

  // Frees the plots that have left the page, and draws those that are new to it.
  function updateCharts() {
    for (const [frame, { plot, observer }] of plotsByFrame) {
      if (frame.isConnected) continue;
      plotsByFrame.delete(frame);
      observer.disconnect();
      plot.destroy();
    }
    for (const frame of document.querySelectorAll(".chart")) {
      if (!plotsByFrame.has(frame)) draw(frame);
    }
  }

  document.addEventListener("htmx:load", updateCharts);
  updateCharts();
})();
