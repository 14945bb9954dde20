// The table of a route's stops: on the desk, on the phone, and as the driver's printed sheet.

/** @typedef {{ heading: string, kind: string, cell: (stop: RouteStop, position: number) => string }} StopColumn */

/** The times come first, so that they stand beside the name. */
function stopColumns(/** @type {Route} */ route) {
  const clock = clockOf(route);
  /** @type {(amounts: [string, number][]) => string} */
  const listed = (amounts) => amounts.map(([name, amount]) => `${name} ${rounded(amount)}`).join(", ");
  /** @type {(heading: string, kind: string, cell: StopColumn["cell"]) => StopColumn} */
  const column = (heading, kind, cell) => ({ heading, kind, cell });
  /** @type {(profile: Profile) => StopColumn} */
  const window = (profile) =>
    column(profile === clock ? "Window" : `${profile.name} window`, "muted", (_, at) => {
      const limits =
        profile.inFamily || (profile !== clock && at + 1 === route.stops.length) ? null : profile.windows[at];
      return isBinding(limits) ? limitsText(profile, limits) : "";
    });
  /** @type {(clock: Profile) => StopColumn[]} */
  const times = (clock) => [
    column("Arrives", "number time", (_, at) => (at > 0 ? valueText(clock, clock.arrivals[at] ?? null) : "")),
    column("Waits", "number", (stop, at) => {
      const [, wait = 0] = stop.waiting.find(([name]) => name === clock.name) ?? [];
      return at > 0 && wait > 0 ? valueText(clock, wait) : "";
    }),
    column("Leaves", "number time", (_, at) =>
      at + 1 < route.stops.length ? valueText(clock, clock.departures[at] ?? null) : "",
    ),
    window(clock),
  ];
  const columns = [
    ...(clock ? times(clock) : []),
    ...route.resources
      .filter((profile) => profile !== clock)
      .flatMap((profile) => [column(profile.name, "number", (_, at) => passage(profile, at)), window(profile)]),
    column("Via", "", (stop) => stop.via ?? ""),
    column("Waiting", "", (stop) => listed(stop.waiting.filter(([name]) => name !== route.clock))),
    column("Recharged", "", (stop) => listed(stop.recharges)),
    column("Refills", "", (stop) => stop.refills.join(", ")),
    column("Cost so far", "number extra", (stop) => (hasCosts ? rounded(stop.cost, 6) : "")),
    column("Vertex", "muted name extra", (stop) =>
      route.picks || stop.vertex.endsWith(` ${stopName(stop)}`) ? "" : stop.vertex,
    ),
  ];
  return columns.filter(({ cell }) => route.stops.some(cell));
}

/** With `onChoice`, each stop's name is a button. */
function stopsTable(/** @type {Route} */ route, /** @type {((stop: number) => void) | null} */ onChoice) {
  const columns = stopColumns(route);
  const head = [
    numberCell("th", "#"),
    html("th", {}, ["Stop"]),
    ...columns.map(({ heading, kind }) => html("th", { class: kind }, [heading])),
  ];
  const rows = route.stops.map((stop, position) => {
    const name = legendEntry(marker(stop.role, 4), stopName(stop));
    return html("tr", {}, [
      numberCell("td", String(position + 1)),
      html("td", { class: "name" }, [onChoice ? button("", () => onChoice(position), [name]) : name]),
      ...columns.map(({ heading, kind, cell }) =>
        html("td", { class: kind, "data-label": heading }, [cell(stop, position) || null]),
      ),
    ]);
  });
  const element = table("The stops", head, rows);
  element.classList.add("stops");
  return { element, rows };
}

/** Shown only in print: a page for each route. */
function sheets() {
  const sheet = (/** @type {Route} */ route, /** @type {number} */ position) =>
    html("section", { style: `--route: ${colour(position)}` }, [
      html("h2", {}, [html("i"), routeTitle(position)]),
      stopsTable(route, null).element,
    ]);
  return html(
    "div",
    { id: "sheets", class: report.routes.every((route) => route.picks) ? "" : "paged" },
    report.routes.map(sheet),
  );
}
