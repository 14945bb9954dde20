// Looks up a customer or a route by its name.

const MOST_MATCHES = 8;

/** Without letter case and accents. */
const folded = (/** @type {string} */ text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase().trim();

/** @typedef {{ name: string, note: string, choice: Choice }} Entry */

/** @type {(route: number) => string} */
function routeTitle(position) {
  const route = report.routes[position];
  return route ? `${noun(route)} ${position + 1} ${vehicle(route)}`.trim() : "";
}

/** Where a stop is in the plan, and when. */
function whereabouts(/** @type {number} */ position, /** @type {number} */ stop) {
  const route = report.routes[position];
  const clock = route && clockOf(route);
  const time = clock && stop > 0 ? `, arrives ${valueText(clock, clock.arrivals[stop] ?? null)}` : "";
  return `${routeTitle(position)}, stop ${stop + 1}${time}`;
}

/** @type {() => Entry[]} */
function entries() {
  const stops = report.routes.flatMap((route, position) =>
    route.stops.flatMap((own, stop) => {
      const choice = { route: position, stop, place: own.place };
      return own.role === "depot" ? [] : [{ name: stopName(own), note: whereabouts(position, stop), choice }];
    }),
  );
  const visited = new Set(report.routes.flatMap((route) => route.stops.map((stop) => stop.place)));
  const places = report.places.flatMap(({ id, role }, place) => {
    const note = role === "customer" ? "not served" : role;
    return visited.has(place) && role !== "depot" ? [] : [{ name: id, note, choice: { route: null, place } }];
  });
  const unplaced = report.unserved.filter((own) => own.place === null);
  return [
    ...stops,
    ...places,
    ...unplaced.map(({ name }) => ({ name, note: "not served", choice: { route: null } })),
    ...report.routes.map((_, route) => ({ name: routeTitle(route), note: "", choice: { route } })),
  ];
}

/** @type {(choose: Choose) => View} */
function searchView(choose) {
  const all = entries().map((entry) => ({ ...entry, key: folded(entry.name) }));
  const input = document.createElement("input");
  fill(input, { type: "search", id: "sought", autocomplete: "off" }, []);
  const [list, status] = [html("ul", { class: "matches" }), html("p", { role: "status" })];
  const pick = (/** @type {Entry} */ { name, note, choice }) => {
    list.replaceChildren();
    choose({ ...choice, reveals: true });
    status.textContent = note ? `${name}: ${note}` : name;
  };
  const matches = () => {
    const text = folded(input.value);
    const rank = (/** @type {string} */ key) => (key === text ? 0 : key.startsWith(text) ? 1 : 2);
    return text ? all.filter(({ key }) => key.includes(text)).sort((a, b) => rank(a.key) - rank(b.key)) : [];
  };
  input.addEventListener("input", () => {
    const found = matches();
    const item = (/** @type {Entry} */ entry) => {
      const onClick = () => {
        // The button goes away, and the keyboard must not lose its place.
        status.focus({ preventScroll: true });
        pick(entry);
      };
      return html("li", {}, [button("", onClick, [entry.name, " ", html("small", {}, [entry.note])])]);
    };
    list.replaceChildren(...found.slice(0, MOST_MATCHES).map(item));
    const more = found.length > MOST_MATCHES ? `The first ${MOST_MATCHES} of ${found.length}:` : "";
    status.textContent = found.length === 0 && input.value.trim() ? "Nothing has that name." : more;
  });
  status.tabIndex = -1;
  const label = html("label", { for: "sought" }, ["Find a customer or a route"]);
  const element = html("form", { id: "search", role: "search" }, [label, input, status, list]);
  element.addEventListener("submit", (event) => {
    event.preventDefault();
    const [first] = matches();
    if (first) pick(first);
  });
  return {
    element,
    show({ route, stop, place }) {
      const own = stop === undefined ? undefined : report.routes[route ?? -1]?.stops[stop];
      const unvisited = report.places[place ?? -1];
      if (own && route !== null && stop !== undefined)
        status.textContent = `${stopName(own)}: ${whereabouts(route, stop)}`;
      else status.textContent = unvisited ? `${unvisited.id}: not served` : "";
    },
  };
}
