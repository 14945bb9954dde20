// Builds elements. Strings only ever become text nodes and attribute values, so names from the data stay text.

/** @typedef {Record<string, string | number>} Attributes */
/** @typedef {Node | string | null} Child */
/** @typedef {(chosen: Choice) => void} Choose */

/** @type {RunReport} */
const report = JSON.parse(document.getElementById("report")?.textContent ?? "");

/**
 * @template {Element} E
 * @param {E} element
 * @param {Attributes} attributes
 * @param {Child[]} children
 */
function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  for (const child of children) if (child !== null) element.append(child);
  return element;
}

/** @type {(tag: string, attributes?: Attributes, children?: Child[]) => HTMLElement} */
const html = (tag, attributes = {}, children = []) => fill(document.createElement(tag), attributes, children);

/** @type {(tag: string, attributes?: Attributes, children?: Child[]) => SVGElement} */
const svg = (tag, attributes = {}, children = []) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

/** @type {(id: string, title: string, children: Child[]) => HTMLElement} */
const card = (id, title, children) => html("section", { id }, [html("h2", {}, [title]), ...children]);

/** @type {(kind: string, onClick: () => void, children: Child[]) => HTMLElement} */
function button(kind, onClick, children) {
  const element = html("button", { type: "button", class: kind }, children);
  element.addEventListener("click", onClick);
  return element;
}

/** @type {(label: string, head: Child[], rows: HTMLElement[]) => HTMLElement} */
const table = (label, head, rows) =>
  html("div", { class: "scrolls", tabindex: 0, role: "group", "aria-label": label }, [
    html("table", {}, [html("thead", {}, [html("tr", {}, head)]), html("tbody", {}, rows)]),
  ]);

/** @type {(tag: string, text: string) => HTMLElement} */
const numberCell = (tag, text) => html(tag, { class: "number" }, [text]);

/** Rounds to some significant digits, but never the whole part. */
function rounded(/** @type {number | null} */ value, digits = 5) {
  if (value === null) return "∞";
  const shown = Math.abs(value) >= 10 ** digits ? Math.round(value) : Number(value.toPrecision(digits));
  return Math.abs(shown) < 1e-9 ? "0" : String(shown);
}

/** @type {(text: string, most: number) => string} */
const shortened = (text, most) => ([...text].length > most ? `${[...text].slice(0, most - 1).join("")}…` : text);

/** The least and the greatest of the values that exist. */
function extent(/** @type {(number | null)[]} */ values) {
  const known = values.filter((value) => value !== null);
  const [first = 0] = known;
  return { low: known.reduce((a, b) => Math.min(a, b), first), high: known.reduce((a, b) => Math.max(a, b), first) };
}

const PALETTE = ["#2f7ed8", "#e0711c", "#1a9e77", "#c9508f", "#8465d6", "#b08a00", "#19a0b8", "#d64545"];

/** @type {(route: number) => string} */
const colour = (route) => PALETTE[route] ?? `hsl(${(route * 137.5) % 360} 62% ${42 + (route % 3) * 7}%)`;

/** @type {(route: Route) => string} */
const noun = (route) => (route.picks ? "Path" : "Route");

/** What tells a route's vehicle: its graph's indices, or else the graph's name if there are several. */
function vehicle(/** @type {Route} */ route) {
  const isNamed = report.routes.some((other) => other.graph !== route.graph);
  const parts = [isNamed ? route.graph : "", route.indices.join(", "), route.count > 1 ? `× ${route.count}` : ""];
  return parts.filter(Boolean).join(" ");
}

/** A resource's value, as a time of day if the data gave it so. */
function valueText(/** @type {Profile | undefined} */ profile, /** @type {number | null} */ value) {
  if (!profile?.timeOfDay || value === null) return rounded(value);
  const minutes = Math.round((Math.abs(value) * profile.timeOfDay) / 60);
  const digits = [Math.floor(minutes / 60), minutes % 60].map((part) => String(part).padStart(2, "0"));
  return (value < 0 && minutes > 0 ? "-" : "") + digits.join(":");
}

/** @type {(route: Route) => Profile | undefined} */
const clockOf = (route) => route.resources.find((profile) => profile.name === route.clock);

/** @type {(stop: RouteStop) => Place | undefined} */
const placeOf = (stop) => (stop.place === null ? undefined : report.places[stop.place]);

/** A stop's name on the map; else what it serves, such as a street or an item; else where it is. */
function stopName(/** @type {RouteStop} */ stop) {
  const [place, packed] = [placeOf(stop), stop.packs[0]];
  return packed === undefined || place?.point ? (place?.id ?? stop.vertex) : packed;
}

/** A square for a depot, a dot for a customer and a diamond for any other stop, around the origin. */
function marker(/** @type {Role} */ role, /** @type {number} */ size) {
  if (role === "customer") return svg("circle", { class: "marker customer", r: size });
  const half = Math.max(size, 4) * (role === "depot" ? 1.4 : 1.05);
  const square = { class: `marker ${role}`, x: -half, y: -half, width: 2 * half, height: 2 * half };
  return svg("rect", role === "depot" ? square : { ...square, transform: "rotate(45)" });
}

/** @type {(x: number, y: number, children: Child[]) => SVGElement} */
const placed = (x, y, children) => svg("g", { transform: `translate(${x} ${y})` }, children);

/** @type {(shape: SVGElement, text: string) => HTMLElement} */
const legendEntry = (shape, text) =>
  html("span", {}, [
    svg("svg", { viewBox: "-9 -9 18 18", width: 18, height: 18, "aria-hidden": "true" }, [shape]),
    text,
  ]);

/** @type {(roles: Role[]) => HTMLElement[]} */
const roleLegend = (roles) =>
  /** @type {Role[]} */ (["depot", "customer", "stop"])
    .filter((role) => roles.includes(role))
    .map((role) => legendEntry(marker(role, 4.5), role));

/** A picture that is drawn again whenever its size changes. */
function canvas(/** @type {string} */ label, /** @type {(width: number, height: number) => Child[]} */ draw) {
  const picture = svg("svg", { role: "img", "aria-label": label });
  const element = html("div", { class: "canvas" }, [picture]);
  const redraw = () => {
    const { clientWidth: width, clientHeight: height } = element;
    if (width === 0) return;
    picture.replaceChildren();
    // Paper has another width, and no script runs once it is laid out.
    fill(picture, { viewBox: `0 0 ${width} ${height}` }, draw(width, height));
  };
  new ResizeObserver(redraw).observe(element);
  return { element, redraw };
}
