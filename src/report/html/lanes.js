// In place of a map, where there are no coordinates: one lane for each path.

/** @type {(choose: Choose) => View} */
function lanesView(choose) {
  const lanes = report.routes.map((route, position) => {
    // Paths are numbered as they come, so with an idle machine a number would pass for the next one's id.
    const name = route.indices.length > 0 ? vehicle(route) : `${noun(route)} ${position + 1} ${vehicle(route)}`;
    const lane = html("div", { class: "lane", style: `--route: ${colour(position)}` }, [
      html("button", { type: "button", class: "name" }, [name]),
      route.picks ? contents(route) : sequence(route),
    ]);
    lane.addEventListener("click", () => choose({ route: position, reveals: true }));
    return lane;
  });
  const picks = report.routes.every((route) => route.picks);
  const roles = report.routes.flatMap((route) => route.stops.map((stop) => stop.role));
  const measure = report.routes[0]?.resources[0]?.name;
  const note = measure === undefined ? "" : `Each width is a share of the limit on ${measure}.`;
  return {
    element: card("lanes", picks ? "Contents" : "Stops in order", [
      html("div", { class: "scrolls" }, lanes),
      html("p", { class: "legend" }, picks ? [note] : roleLegend(roles)),
    ]),
    show({ route }) {
      for (const [position, lane] of lanes.entries()) lane.classList.toggle("chosen", position === route);
    },
  };
}

/** What a path picks, each as wide as its share of the first resource. The names stand below, where none is cut. */
function contents(/** @type {Route} */ route) {
  const [profile] = route.resources;
  const values = route.stops.map((_, stop) => (profile ? (profile.departures[stop] ?? 0) : stop));
  const { low, high } = extent([...values, ...(profile?.range ?? [])]);
  const picked = route.stops.slice(1);
  const parts = picked.map((stop, before) => {
    const amount = Math.abs((values[before + 1] ?? 0) - (values[before] ?? 0));
    const title = profile ? `${stopName(stop)}: ${rounded(amount)}` : stopName(stop);
    return html("span", { style: `width: ${(100 * amount) / (high - low || 1)}%`, title });
  });
  const names = picked.map((stop) => html("li", {}, [stopName(stop)]));
  return html("div", {}, [html("div", { class: "contents" }, parts), html("ol", { class: "names" }, names)]);
}

/** @type {(route: Route) => HTMLElement} */
const sequence = (route) =>
  html(
    "ol",
    { class: "names" },
    route.stops.map((stop) => html("li", {}, [legendEntry(marker(stop.role, 4.5), stopName(stop))])),
  );
