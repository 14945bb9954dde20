// What `mod.rs` and `routes.rs` write into the page.

type Role = "depot" | "customer" | "stop";

/** A lower and an upper limit; `null` is none. */
type Limits = [number | null, number | null];

interface Place {
  id: string;
  point: [number, number] | null;
  role: Role;
}

interface RouteStop {
  vertex: string;
  /** A position in `RunReport.places`. */
  place: number | null;
  role: Role;
  /** The indices of the packing sets. */
  packs: string[];
  refills: string[];
  /** The name of the arc that leads here. */
  via: string | null;
  /** Each is a resource and an amount. */
  waiting: [string, number][];
  recharges: [string, number][];
  /** Of the route so far. */
  cost: number;
}

/** One resource along a route, with an entry for each stop. An infinite value is `null`. */
interface Profile {
  name: string;
  /** The seconds in one of its units, if it is a time of day. */
  timeOfDay: number | null;
  isStock: boolean;
  inFamily: boolean;
  range: Limits;
  arrivals: (number | null)[];
  departures: (number | null)[];
  windows: (Limits | null)[];
}

interface Route {
  graph: string;
  indices: string[];
  /** The resource that tells when it arrives and leaves. */
  clock: string | null;
  /** Its number in the old plan. */
  was: number | null;
  count: number;
  cost: number;
  departure: number | null;
  /** Whether it only picks things, as a bin does. Its stops are then its start and what it picks. */
  picks: boolean;
  stops: RouteStop[];
  resources: Profile[];
}

interface Unserved {
  name: string;
  place: number | null;
  /** Why no route could serve it, if that is proven. */
  reason: string | null;
}

/** Seconds, the bound and the best objective. */
type Moment = [number, number | null, number | null];

interface RunReport {
  title: string;
  status: string;
  verdict: string;
  reason: string | null;
  objectives: number[];
  bound: number | null;
  gap: string | null;
  nodes: number;
  seconds: number;
  defaults: string[];
  history: Moment[];
  variables: [string, number][];
  /** The rank of its objective, the text and the value of each term. */
  terms: [number, string, number][];
  changes: string | null;
  unserved: Unserved[];
  /** The places of the customers that make the problem infeasible. */
  culprits: number[];
  isGeographic: boolean;
  places: Place[];
  routes: Route[];
}

/** What the reader looks at: a route, and perhaps one of its stops; or a place that no route visits. */
interface Choice {
  route: number | null;
  stop?: number;
  place?: number | null;
  /** Whether the map should go there. */
  reveals?: boolean;
}

/** A part of the page that shows what is chosen. */
interface View {
  element: HTMLElement;
  show(chosen: Choice): void;
}

/** What the page uses of `vendor/panzoom.min.js`. */
interface Panning {
  getScale(): number;
  getPan(): { x: number; y: number };
  pan(x: number, y: number, options?: { relative: boolean }): void;
  zoom(scale: number): void;
  zoomToPoint(scale: number, point: { clientX: number; clientY: number }): void;
  setOptions(options: object): void;
}

declare function Panzoom(element: HTMLElement, options: object): Panning;
