// The charts: a resource along a route, and the bound and the best solution over time.

/** Round values between two ends. */
function ticks(/** @type {number} */ low, /** @type {number} */ high, /** @type {number} */ most) {
  const rough = (high - low) / most;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= rough) ?? 10);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, position) => (first + position) * step);
}

/** @typedef {{ y: (value: number) => number, left: number, from: number, to: number, grid: SVGElement[] }} ValueAxis */

// The vertical scale of a chart, with its grid.
/** @type {(values: (number | null)[], width: number, bottom: number, profile?: Profile) => ValueAxis} */
function valueAxis(values, width, bottom, profile) {
  const { low, high } = extent(values);
  const margin = high - low > 1e-9 * Math.abs(high) ? (high - low) * 0.06 : Math.max(Math.abs(high) * 0.01, 1);
  const [from, to, top] = [low - margin, high + margin, 10];
  const y = (/** @type {number} */ value) => bottom - ((value - from) / (to - from)) * (bottom - top);
  const hour = 3600 / (profile?.timeOfDay ?? 3600);
  const marks = ticks(from / hour, to / hour, 5).map((own) => ({
    value: own * hour,
    text: profile?.timeOfDay ? valueText(profile, own * hour) : rounded(own, 10),
  }));
  const left = 14 + 7 * Math.max(3, ...marks.map((mark) => mark.text.length));
  const grid = marks.flatMap(({ value, text }) => [
    svg("line", { class: "grid", x1: left, x2: width, y1: y(value), y2: y(value) }),
    svg("text", { class: "tick", x: left - 6, y: y(value) + 4, "text-anchor": "end" }, [text]),
  ]);
  return { y, left, from, to, grid };
}

/** @type {(limits: Limits | null | undefined) => limits is Limits} */
const isBinding = (limits) => Boolean(limits && (limits[0] || limits[1] !== null));

/** Each stop has two values, on arrival and on leaving, so that a refill is a vertical edge. */
function profileChart(/** @type {Route} */ route, /** @type {Profile} */ profile) {
  const { arrivals, departures, windows, range } = profile;
  const chart = canvas(`${profile.name} along the route`, (width, height) => {
    const values = [...arrivals, ...departures];
    const used = extent(values);
    // A limit that is far away would flatten the line; the caption still names it.
    const reach = 10 * (used.high - used.low || Infinity);
    const limits = range
      .filter((limit) => limit !== null)
      .filter((limit) => limit < used.high + reach && limit > used.low - reach);
    const bottom = height - 66;
    const { y, left, from, to, grid } = valueAxis([...values, ...limits], width, bottom, profile);
    const step = (width - left - 28) / Math.max(route.stops.length - 1, 1);
    const x = (/** @type {number} */ stop) => left + 14 + stop * step;
    const clamped = (/** @type {number | null} */ value, /** @type {number} */ end) =>
      y(Math.min(Math.max(value ?? end, from), to));
    const worst = profile.isStock ? from : to;
    const bars = windows.map((limit, stop) => {
      if (!isBinding(limit)) return null;
      const [top, foot, half] = [clamped(limit[1], to), clamped(limit[0], from), Math.min(5, step / 3)];
      return svg("rect", {
        class: "window",
        x: x(stop) - half,
        width: 2 * half,
        y: top,
        height: Math.max(foot - top, 1),
      });
    });
    const points = route.stops.flatMap((_, stop) =>
      [arrivals[stop], departures[stop]].map((value) => `${x(stop)},${clamped(value ?? null, worst)}`),
    );
    const every = Math.ceil(15 / step);
    const stops = route.stops.flatMap((stop, position) => [
      placed(x(position), clamped(departures[position] ?? null, worst), [
        svg("title", {}, [`${stopName(stop)}: ${passage(profile, position)}`]),
        marker(stop.role, Math.min(3.5, Math.max(step / 3, 1))),
      ]),
      position % every > 0
        ? null
        : placed(x(position) + 3, bottom + 12, [
            svg("text", { class: "tick", transform: "rotate(-35)", "text-anchor": "end" }, [
              shortened(stopName(stop), 11),
            ]),
          ]),
    ]);
    const lines = limits.map((limit) =>
      svg("line", { class: "limit", x1: left, x2: width, y1: y(limit), y2: y(limit) }),
    );
    return [...grid, ...bars, ...lines, svg("polyline", { class: "profile", points: points.join(" ") }), ...stops];
  });
  const caption = [
    html("b", {}, [profile.name]),
    ` ${profile.isStock ? "stock" : "resource"}, ${limitsText(profile, range)}`,
  ];
  return html("figure", {}, [html("figcaption", {}, caption), chart.element]);
}

/** @type {(profile: Profile, limits: Limits) => string} */
function limitsText(profile, [lower, upper]) {
  const [from, to] = [valueText(profile, lower), valueText(profile, upper)];
  if (lower === null) return upper === null ? "no limit" : `at most ${to}`;
  return upper === null ? `at least ${from}` : `${from} to ${to}`;
}

/** A resource's value at a stop, and what the stop changes it to. */
function passage(/** @type {Profile} */ profile, /** @type {number} */ stop) {
  const arrival = valueText(profile, profile.arrivals[stop] ?? null);
  const departure = valueText(profile, profile.departures[stop] ?? null);
  return arrival === departure ? departure : `${arrival} → ${departure}`;
}

function progressCard() {
  const moments = report.history;
  const [end = 0, ...last] = moments.at(-1) ?? [];
  if (last.every((value) => value === null)) return null;
  const chart = canvas("The bound and the best solution over time", (width, height) => {
    // The first bounds and solutions can be so poor that they would flatten the rest.
    const final = extent(last);
    const reach = Math.max(3 * (final.high - final.low), 0.25 * Math.abs(final.high), 1e-6);
    const values = moments.flatMap(([, ...pair]) => pair).filter((value) => value !== null);
    const near = values.map((value) => Math.min(Math.max(value, final.low - reach), final.high + reach));
    const bottom = height - 22;
    const { y, left, from, to, grid } = valueAxis(near, width, bottom);
    const span = Math.max(end, 1e-6);
    const x = (/** @type {number} */ seconds) => left + (seconds / span) * (width - left - 20);
    const series = /** @type {const} */ ([1, 2]).flatMap((column) => {
      const name = column === 1 ? "bound" : "best";
      const steps = moments.flatMap((moment) => {
        const value = moment[column];
        return value === null || value < from || value > to ? [] : [{ x: x(moment[0]), y: y(value) }];
      });
      const path = steps.map((at, position) => (position === 0 ? `M${at.x} ${at.y}` : `H${at.x}V${at.y}`));
      const tip = steps.at(-1);
      return tip
        ? [svg("path", { class: name, d: path.join("") }), svg("circle", { class: name, cx: tip.x, cy: tip.y, r: 2 })]
        : [];
    });
    const [factor, unit] = end < 1 ? [1000, "ms"] : [1, "s"];
    const times = ticks(0, span, Math.max(2, width / 90)).map((seconds) =>
      svg("text", { class: "tick", x: x(seconds), y: height - 4, "text-anchor": "middle" }, [
        `${rounded(seconds * factor)} ${unit}`,
      ]),
    );
    return [...grid, ...times, ...series];
  });
  const key = (/** @type {string} */ name) => svg("path", { class: name, d: "M-8 0H8" });
  const legend = html("p", { class: "legend" }, [
    legendEntry(key("best"), "best solution"),
    legendEntry(key("bound"), "bound"),
  ]);
  return card("progress", "Search", [chart.element, legend]);
}
