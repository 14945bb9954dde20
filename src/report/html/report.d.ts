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
  isStock: boolean;
  inFamily: boolean;
  range: Limits;
  arrivals: (number | null)[];
  departures: (number | null)[];
  windows: (Limits | null)[];
}

interface Route {
  graph: string;
  count: number;
  cost: number;
  departure: number | null;
  /** Whether it only picks things, as a bin does. Its stops are then its start and what it picks. */
  picks: boolean;
  stops: RouteStop[];
  resources: Profile[];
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
  places: Place[];
  routes: Route[];
}

/** A part of the page that shows which route is chosen. */
interface View {
  element: HTMLElement;
  show(chosen: number | null): void;
}
