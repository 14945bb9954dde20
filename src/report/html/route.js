// The list of the routes, and all about the chosen one.

/** A model that prices its paths through mapped variables has no cost to show. */
const hasCosts = report.routes.some((route) => route.cost !== 0);

/** The graph's name where it tells routes apart, and the number of copies. */
function provenance(/** @type {Route} */ route) {
  const graph =
    report.routes.some((other) => other.graph !== route.graph) || route.graph.includes("[") ? route.graph : "";
  return html("small", {}, [graph + (route.count > 1 ? ` × ${route.count}` : "")]);
}

/** @type {(choose: Choose) => View} */
function listView(choose) {
  const profiles = report.routes.flatMap((route) => route.resources.filter((profile) => !profile.inFamily));
  const names = [...new Set(profiles.map((profile) => profile.name))].slice(0, 4);
  const rows = report.routes.map((route, position) => {
    const name = html("button", { type: "button" }, [
      html("i", { style: `background: ${colour(position)}` }),
      `${position + 1} `,
      provenance(route),
    ]);
    const row = html("tr", {}, [
      html("td", {}, [name]),
      numberCell("td", String(route.stops.filter((stop) => stop.role === "customer").length)),
      hasCosts ? numberCell("td", rounded(route.cost, 6)) : null,
      ...names.map((own) => html("td", {}, route.resources.filter((profile) => profile.name === own).map(gauge))),
    ]);
    row.addEventListener("click", () => choose(position));
    return row;
  });
  const [first] = report.routes;
  const head = [
    html("th", {}, [first ? noun(first) : ""]),
    numberCell("th", first?.picks ? "Items" : "Customers"),
    hasCosts ? numberCell("th", "Cost") : null,
    ...names.map((name) => html("th", { title: "The most of its range that is in use at once" }, [`${name} used`])),
  ];
  const list = table(head, rows);
  return {
    element: card("routes", `${first ? noun(first) : ""}s`, [list]),
    show(chosen) {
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
  if (lower === null || upper === null || lower === upper) return rounded(profile.isStock ? low : high);
  const share = (100 * (profile.isStock ? upper - low : high - lower)) / (upper - lower);
  return html("span", { class: "gauge", style: `--share: ${share}%` }, [`${Math.round(share)}%`]);
}

/** @type {() => View} */
function detailView() {
  const element = html("section", { id: "detail" });
  return {
    element,
    show(chosen) {
      const route = chosen === null ? undefined : report.routes[chosen];
      element.replaceChildren();
      if (chosen === null || route === undefined) {
        fill(element, {}, [html("p", { class: "hint" }, ["Click a route to see its resources and its stops."])]);
        return;
      }
      /** @type {(inFamily: boolean) => HTMLElement[]} */
      const charts = (inFamily) =>
        route.resources
          .filter((profile) => profile.inFamily === inFamily)
          .map((profile) => profileChart(route, profile));
      const hasWindows = route.resources.some((profile) => profile.windows.some(Boolean));
      fill(element, { style: `--route: ${colour(chosen)}` }, [
        html("h2", {}, [html("i"), `${noun(route)} ${chosen + 1} `, provenance(route)]),
        route.departure === null ? null : html("p", { class: "muted" }, [`It leaves at ${rounded(route.departure)}.`]),
        html("div", { class: "charts" }, [...charts(false), ...charts(true)]),
        route.resources.length === 0
          ? null
          : html("p", { class: "legend" }, [
              legendEntry(svg("path", { class: "limit", d: "M-9 0H9" }), "limit"),
              hasWindows
                ? legendEntry(svg("path", { class: "window", d: "M-4 -8h8v16h-8z" }), "window at a stop")
                : null,
              route.picks ? null : html("span", {}, ["a → b: on arrival, and on leaving"]),
            ]),
        stopsTable(route),
      ]);
    },
  };
}

function stopsTable(/** @type {Route} */ route) {
  const isWindowed = (/** @type {Profile} */ profile) => !profile.inFamily && profile.windows.some(Boolean);
  const amounts = (/** @type {[string, number][]} */ list) =>
    list.map(([name, amount]) => `${name} ${rounded(amount)}`).join(", ");
  /** @type {[string, (stop: RouteStop) => string][]} */
  const allNotes = [
    ["Via", (stop) => stop.via ?? ""],
    ["Waiting", (stop) => amounts(stop.waiting)],
    ["Recharged", (stop) => amounts(stop.recharges)],
    ["Refills", (stop) => stop.refills.join(", ")],
  ];
  const notes = allNotes.filter(([, note]) => route.stops.some(note));
  const head = [
    numberCell("th", "#"),
    html("th", {}, ["Stop"]),
    route.picks ? null : html("th", {}, ["Vertex"]),
    ...route.resources.flatMap((profile) => [
      numberCell("th", profile.name),
      isWindowed(profile) ? html("th", {}, ["Window"]) : null,
    ]),
    hasCosts ? numberCell("th", "Cost so far") : null,
    ...notes.map(([heading]) => html("th", {}, [heading])),
  ];
  const rows = route.stops.map((stop, position) =>
    html("tr", {}, [
      numberCell("td", String(position + 1)),
      html("td", {}, [legendEntry(marker(stop.role, 4), stopName(stop))]),
      route.picks ? null : html("td", { class: "muted" }, [stop.vertex]),
      ...route.resources.flatMap((profile) => {
        const limits = profile.windows[position];
        return [
          numberCell("td", passage(profile, position)),
          isWindowed(profile) ? html("td", { class: "muted" }, [limits ? limitsText(limits) : ""]) : null,
        ];
      }),
      hasCosts ? numberCell("td", rounded(stop.cost, 6)) : null,
      ...notes.map(([, note]) => html("td", {}, [note(stop)])),
    ]),
  );
  return table(head, rows);
}
