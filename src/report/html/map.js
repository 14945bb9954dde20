// The map of the routes. It is drawn in pixels, so that markers and names keep their size as it is zoomed.

const KILOMETRES_PER_DEGREE = 111.195;

/** Whether there are places, and most have coordinates. */
function hasMap() {
  return 2 * report.places.filter((place) => place.point !== null).length > report.places.length;
}

/** Each place on a plane. Degrees become kilometres, which are true at the middle latitude. */
function flatten(/** @type {Place[]} */ places) {
  const latitudes = extent(places.map((place) => place.point?.[1] ?? null));
  const shrink = Math.cos(((latitudes.low + latitudes.high) / 360) * Math.PI);
  const meridian = places[0]?.point?.[0] ?? 0;
  /** @type {(place: Place) => [Place, Point]} */
  const flat = (place) => {
    const [x, y] = place.point ?? [0, 0];
    if (!report.isGeographic) return [place, { x, y }];
    const east = ((x - meridian + 900) % 360) - 180;
    return [place, { x: east * shrink * KILOMETRES_PER_DEGREE, y: y * KILOMETRES_PER_DEGREE }];
  };
  return new Map(places.map(flat));
}

/** Places at one address stand in a spiral round it, so that each has a marker. The offsets are in markers. */
function spread(/** @type {Place[]} */ places) {
  /** @type {Map<string, number>} */
  const counts = new Map();
  /** @type {(place: Place) => [Place, Point]} */
  const offset = (place) => {
    const turn = counts.get(String(place.point)) ?? 0;
    counts.set(String(place.point), turn + 1);
    return [place, { x: Math.sqrt(turn) * Math.cos(2.4 * turn), y: Math.sqrt(turn) * Math.sin(2.4 * turn) }];
  };
  return new Map(places.map(offset));
}

/** @type {(choose: Choose) => View} */
function mapView(choose) {
  const places = report.places.filter((place) => place.point !== null);
  const [points, offsets] = [flatten(places), spread(places)];
  const xs = extent([...points.values()].map((point) => point.x));
  const ys = extent([...points.values()].map((point) => point.y));
  const ways = report.routes.map((route) =>
    route.stops.flatMap((stop) => placeOf(stop) ?? []).filter((place) => place.point),
  );
  const visitors = new Map(ways.flatMap((way, route) => way.map((place) => [place, route])));
  const numbers = new Map(report.places.map((place, number) => [place, number]));
  const impossible = report.unserved.flatMap((own) => (own.reason === null ? [] : (own.place ?? [])));
  const faulty = new Set([...report.culprits, ...impossible].map((number) => report.places[number]));
  /** @type {Choice} */
  let chosen = { route: null };

  /** Pixels for each unit, before any zooming. */
  const fitted = () => {
    const fit = Math.min(
      (element.clientWidth - 90) / (xs.high - xs.low),
      (element.clientHeight - 60) / (ys.high - ys.low),
    );
    return Number.isFinite(fit) && fit > 0 ? fit : 1;
  };
  /** @type {(place: Place, fit: number) => Point} */
  const fromCentre = (place, fit) => {
    const { x, y } = points.get(place) ?? { x: 0, y: 0 };
    return { x: (x - (xs.low + xs.high) / 2) * fit, y: ((ys.low + ys.high) / 2 - y) * fit };
  };

  const { element, redraw } = canvas("A map of the routes", (width, height) => {
    const fit = fitted();
    const size = Math.min(5.5, Math.max(2, (camera.scale() * Math.min(width, height)) / 9 / Math.sqrt(places.length)));
    /** @type {(place: Place) => Point} */
    const project = (place) => {
      const [{ x, y }, offset] = [camera.project(fromCentre(place, fit)), offsets.get(place) ?? { x: 0, y: 0 }];
      return { x: width / 2 + x + 2.6 * size * offset.x, y: height / 2 + y + 2.6 * size * offset.y };
    };
    const lines = ways.map((way, route) =>
      routeLine(way, route, project, route === chosen.route || places.length <= 60),
    );
    const front = lines[chosen.route ?? -1];
    front?.classList.add("chosen");

    const inView = places.filter((place) => {
      const { x, y } = project(place);
      return x > -9 && x < width + 9 && y > -9 && y < height + 9;
    });
    const [onRoute, sought] = [new Set(ways[chosen.route ?? -1]), report.places[chosen.place ?? -1]];
    const rank = (/** @type {Place} */ place) =>
      ["customer", "stop", "depot"].indexOf(place.role) +
      (place === sought ? 9 : onRoute.has(place) || faulty.has(place) ? 3 : 0);
    inView.sort((a, b) => rank(a) - rank(b));
    const markers = inView.map((place) => {
      const { x, y } = project(place);
      const group = placed(x, y, [
        svg("title", {}, [`${place.id} (${place.role})`]),
        svg("circle", { class: place === sought ? "sought" : "grip", r: 2 * size + 2 }),
        marker(place.role, size),
        faulty.has(place) ? cross() : null,
      ]);
      const route = visitors.get(place);
      if (route === undefined) group.classList.add("unvisited");
      if (place.role === "customer") fill(group, { "data-place": numbers.get(place) ?? "" }, []);
      if (place.role === "customer" && route !== undefined)
        fill(group, { style: `color: ${colour(route)}`, "data-route": route }, []);
      return group;
    });
    const named = inView.filter((place) => inView.length <= width / 6 || rank(place) >= 2);
    const drawing = [...lines.filter((line) => line !== front), front ?? null, ...markers];
    const style = `--stroke: ${size < 4 ? 1.2 : 2}px`;
    return [
      svg("g", { class: chosen.route === null ? "" : "focused", style }, drawing),
      ...labels(named.reverse(), project, size, width),
      report.isGeographic ? scaleBar(fit * camera.scale(), height) : null,
    ];
  });

  const camera = makeCamera(element, redraw, (target, { x, y }) => {
    // A neighbour's wide grip may lie over a marker.
    const under = document.elementsFromPoint(x, y).find((own) => own.matches(".customer"));
    const hit = (under ?? target).closest("[data-route], [data-place]");
    const { route, place } = hit instanceof SVGElement ? hit.dataset : {};
    const own = {
      route: route === undefined ? null : Number(route),
      place: place === undefined ? null : Number(place),
    };
    const stop = report.routes[own.route ?? -1]?.stops.findIndex((one) => one.place === own.place);
    choose(place === undefined || stop === undefined ? own : { ...own, stop });
  });

  /** Goes to a place, or so that a whole route shows. */
  const reveal = () => {
    const sought = report.places[chosen.place ?? -1];
    const fit = fitted();
    const all = (sought?.point ? [sought] : (ways[chosen.route ?? -1] ?? [])).map((place) => fromCentre(place, fit));
    if (all.length === 0) return;
    const [across, down] = [extent(all.map((point) => point.x)), extent(all.map((point) => point.y))];
    const room = Math.min(
      (element.clientWidth - 90) / (across.high - across.low),
      (element.clientHeight - 60) / (down.high - down.low),
    );
    const zoom = Number.isFinite(room) ? room : Math.max(camera.scale(), Math.sqrt(places.length) / 3);
    camera.lookAt({ x: (across.low + across.high) / 2, y: (down.low + down.high) / 2 }, zoom);
  };

  /** @type {(text: string, label: string, act: () => void) => HTMLElement} */
  const control = (text, label, act) => fill(button("", act, [text]), { "aria-label": label, title: label }, []);
  const isMissed = report.routes.length > 0 && places.some((place) => !visitors.has(place));
  const unplaced = report.places.length - places.length;
  const legend = html("p", { class: "legend" }, [
    ...roleLegend(places.map((place) => place.role)),
    isMissed ? legendEntry(svg("g", { class: "unvisited" }, [marker("customer", 4.5)]), "hollow: not visited") : null,
    faulty.size > 0
      ? legendEntry(cross(), report.culprits.length > 0 ? "stands in the way of a solution" : "no route can serve it")
      : null,
    unplaced > 0 ? html("span", {}, [`${unplaced} without coordinates left out`]) : null,
    html("span", { class: "controls" }, [
      control("+", "Zoom in", () => camera.zoomBy(ZOOM_STEP)),
      control("−", "Zoom out", () => camera.zoomBy(1 / ZOOM_STEP)),
      control("Fit", "Fit: show all", camera.fit),
    ]),
  ]);
  return {
    element: card("map", "Map", [element, legend]),
    show(choice) {
      chosen = choice;
      if (choice.reveals) reveal();
      redraw();
    },
  };
}

const cross = () => svg("path", { class: "fault", d: "M-6 -6L6 6M-6 6L6 -6" });

/** @type {(pixelsPerKilometre: number, height: number) => SVGElement} */
function scaleBar(pixelsPerKilometre, height) {
  const [, length = 1] = ticks(0, 600 / pixelsPerKilometre, 10);
  return svg("g", { class: "scale", transform: `translate(8 ${height - 8})` }, [
    svg("path", { d: `M0 -5V0H${length * pixelsPerKilometre}V-5` }),
    svg("text", { x: 5, y: -5 }, [length < 1 ? `${rounded(length * 1000)} m` : `${rounded(length)} km`]),
  ]);
}

/** @type {(way: Place[], route: number, project: (place: Place) => Point, hasArrows: boolean) => SVGElement} */
function routeLine(way, route, project, hasArrows) {
  const paths = { legs: "", spokes: "", arrows: "" };
  way.forEach((place, position) => {
    const before = way[position - 1];
    if (before === undefined) return;
    const [a, b] = [project(before), project(place)];
    // On a crowded map the legs to and from a depot would hide the rest.
    const isSpoke = report.routes.length > 12 && (before.role === "depot" || place.role === "depot");
    paths[isSpoke ? "spokes" : "legs"] += `M${a.x} ${a.y}L${b.x} ${b.y}`;
    const length = Math.hypot(b.x - a.x, b.y - a.y);
    if (!hasArrows || length < 30) return;
    const [dx, dy] = [(b.x - a.x) / length, (b.y - a.y) / length];
    const tip = `M${a.x + 0.7 * length * dx} ${a.y + 0.7 * length * dy}`;
    paths.arrows += `${tip}l${-9 * dx - 4 * dy} ${-9 * dy + 4 * dx}l${8 * dy} ${-8 * dx}z`;
  });
  return svg("g", { class: "route", style: `color: ${colour(route)}`, "data-route": route }, [
    svg("title", {}, [`Route ${route + 1}`]),
    svg("path", { class: "grip", d: paths.legs + paths.spokes }),
    ...Object.entries(paths).map(([name, d]) => svg("path", { class: name, d })),
  ]);
}

/**
 * The ids of places, each on a side of its marker where it covers no earlier one.
 * @type {(places: Place[], project: (place: Place) => Point, size: number, width: number) => SVGElement[]}
 */
function labels(places, project, size, width) {
  const taken = places.map(project).map(({ x, y }) => ({ x: x - size, y, length: 2 * size }));
  return places.flatMap((place) => {
    const { x, y } = project(place);
    const text = shortened(place.id, 28);
    const [length, gap] = [6.4 * text.length, size + (place.role === "customer" ? 4 : 7)];
    const sides = [
      { x: x + gap, y, length, anchor: 0 },
      { x: x - gap - length, y, length, anchor: 1 },
      { x: x - length / 2, y: y - gap - 7, length, anchor: 0.5 },
      { x: x - length / 2, y: y + gap + 7, length, anchor: 0.5 },
    ];
    const box = sides.find(
      (own) =>
        own.x >= 0 &&
        own.x + length <= width &&
        taken.every(
          (other) => Math.abs(other.y - own.y) > 12 || other.x > own.x + length || own.x > other.x + other.length,
        ),
    );
    if (box === undefined) return [];
    taken.push(box);
    const anchor = ["start", "middle", "end"][2 * box.anchor] ?? "start";
    return [
      svg("text", { class: "label", x: box.x + box.anchor * length, y: box.y + 4, "text-anchor": anchor }, [text]),
    ];
  });
}
