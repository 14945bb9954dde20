// The list of the routes, and all about the chosen one.

/** A model that prices its paths through mapped variables has no cost to show. */
const hasCosts = report.routes.some((route) => route.cost !== 0);

/** @type {(choose: Choose) => View} */
function listView(choose) {
  const profiles = report.routes.flatMap((route) => route.resources.filter((profile) => !profile.inFamily));
  const names = [...new Set(profiles.map((profile) => profile.name))].slice(0, 4);
  const rows = report.routes.map((route, position) => {
    const name = html("button", { type: "button" }, [
      html("i", { style: `background: ${colour(position)}` }),
      `${position + 1} `,
      html("small", {}, [vehicle(route)]),
    ]);
    const row = html("tr", {}, [
      html("td", { class: "name" }, [name]),
      numberCell("td", String(route.stops.filter((stop) => stop.role === "customer").length)),
      hasCosts ? numberCell("td", rounded(route.cost, 6)) : null,
      ...names.map((own) =>
        html("td", { class: "extra" }, route.resources.filter((profile) => profile.name === own).map(gauge)),
      ),
    ]);
    row.addEventListener("click", () => choose({ route: position, reveals: true }));
    return row;
  });
  const [first] = report.routes;
  const head = [
    html("th", {}, [first ? noun(first) : ""]),
    numberCell("th", first?.picks ? "Items" : "Customers"),
    hasCosts ? numberCell("th", "Cost") : null,
    ...names.map((name) =>
      html("th", { class: "extra", title: "The most of its range that is in use at once" }, [`${name} used`]),
    ),
  ];
  const list = table("The routes", head, rows);
  return {
    element: card("routes", `${first ? noun(first) : ""}s`, [list]),
    show({ route: chosen }) {
      for (const [position, row] of rows.entries()) row.classList.toggle("chosen", position === chosen);
      const row = chosen === null ? undefined : rows[chosen];
      if (row && (row.offsetTop < list.scrollTop + 30 || row.offsetTop > list.scrollTop + list.clientHeight - 30)) {
        list.scrollTop = row.offsetTop - list.clientHeight / 2;
      }
    },
  };
}

/** The most of a resource's range that a route uses at once. */
function gauge(/** @type {Profile} */ profile) {
  const { low, high } = extent([...profile.arrivals, ...profile.departures]);
  const [lower, upper] = profile.range;
  if (lower === null || upper === null || lower === upper) {
    return (profile.timeOfDay ? "until " : "") + valueText(profile, profile.isStock ? low : high);
  }
  const share = (100 * (profile.isStock ? upper - low : high - lower)) / (upper - lower);
  return html("span", { class: "gauge", style: `--share: ${share}%` }, [`${Math.round(share)}%`]);
}

/** @type {(choose: Choose) => View} */
function detailView(choose) {
  const element = html("section", { id: "detail" });
  /** @type {{ route: number | null | undefined, rows: HTMLElement[] }} */
  let shown = { route: undefined, rows: [] };
  /** @type {(chosen: number | null) => HTMLElement[]} */
  const draw = (chosen) => {
    const route = report.routes[chosen ?? -1];
    element.replaceChildren();
    if (chosen === null || route === undefined) {
      fill(element, {}, [html("p", { class: "hint" }, ["Choose a route to see its stops and its resources."])]);
      return [];
    }
    const profiles = [...route.resources].sort((a, b) => Number(a.inFamily) - Number(b.inFamily));
    const hasWindows = route.resources.some((profile) => profile.windows.some(isBinding));
    const stops = stopsTable(route, (stop) =>
      choose({ route: chosen, stop, place: route.stops[stop]?.place ?? null, reveals: true }),
    );
    fill(element, { style: `--route: ${colour(chosen)}` }, [
      html("h2", {}, [html("i"), routeTitle(chosen)]),
      route.was === null || route.was === chosen + 1
        ? null
        : html("p", { class: "muted" }, [`It was number ${route.was}.`]),
      stops.element,
      html(
        "div",
        { class: "charts" },
        profiles.map((profile) => profileChart(route, profile)),
      ),
      profiles.length === 0
        ? null
        : html("p", { class: "legend" }, [
            legendEntry(svg("path", { class: "limit", d: "M-9 0H9" }), "limit"),
            hasWindows ? legendEntry(svg("path", { class: "window", d: "M-4 -8h8v16h-8z" }), "window at a stop") : null,
            route.picks ? null : html("span", {}, ["a → b: on arrival, and on leaving"]),
          ]),
    ]);
    return stops.rows;
  };
  return {
    element,
    show({ route, stop }) {
      if (route !== shown.route) shown = { route, rows: draw(route) };
      for (const [position, row] of shown.rows.entries()) row.classList.toggle("chosen", position === stop);
      if (stop !== undefined && !hasMap()) shown.rows[stop]?.scrollIntoView({ block: "nearest" });
    },
  };
}
