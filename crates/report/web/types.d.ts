// What src/page/data.rs and src/page/arrays.rs put in the page, and the types that the scripts share.

/** A place or a direction. Places are measured from the model's centre, unless they say otherwise. */
type Vec = number[];

/** How a constraint fares on one shape. */
type Fate = [achieved: string | null, miss: string, met: boolean];

interface Face {
  name: string;
  degrees: number[];
  counts: number[];
  /** Scaled so that the domain is 0 to 1. */
  knots: number[][];
  /** How many vertices its mesh has. */
  vertices: number;
  firstNode: number;
  firstVertex: number;
}

type NamedPoint = { name: string; face: number; uv: number[] } | { name: string; node: number };

interface Constraint {
  name: string;
  kind: string;
  required: boolean;
  conflict: number | null;
  points: number[];
  /** Its curves and regions, among `courses`. */
  extents: number[];
  /** The point that its label points to, unless it has one link. */
  anchor: number;
  links: number[][];
  bar: boolean;
  /** In the problem's own coordinates, as are `targets` and `plane`. */
  arrows: [point: number, target: (number | null)[]][];
  targets: Vec[];
  needle: Vec | null;
  plane: Vec[];
  value: string | null;
  /** The names of its points, curves and regions. */
  on: string[];
  asked: string;
  amendable: boolean;
  initial: Fate;
  word: string;
  alone: boolean;
}

interface Configuration {
  fixes: number[];
  /** Whether its shape neither folds nor almost collapses, so that it may be recommended. */
  sound: boolean;
  failure: string | null;
  /** df, dg and cond. */
  scores: string[];
  unbeaten: boolean;
  warnings: string[];
  /** The limits that it touches, and where: a face, u and v. */
  binding: number[];
  touches: [constraint: number, places: number[][]][];
  /** What there is to say of its limits and outliers. */
  notes: string[];
  seams: string | null;
  /** Its moves, as coefficients of `basis`; null if the report has no room for them. */
  shape: number[] | null;
  /** The limits, the constraints on curves and regions, and those that it misses visibly. */
  fates: [number, Fate][];
  /** Whether every other constraint is known to achieve just what it asks. */
  exact: boolean;
}

interface Data {
  unit: string;
  tolerance: number;
  /** The problem's path, and the output's without its ending, as words of a command. */
  problem: string;
  output: string;
  centre: Vec;
  radius: number;
  planar: boolean;
  camera: { azimuth: number; elevation: number };
  /** The weight of the constraints in no conflict, and of the faces' borders. */
  boldness: number;
  fineness: number;
  colours: Record<"ink" | "muted" | "surface" | "fixed" | "bar" | "limit", string> & { numbered: string[] };
  ramps: Record<"deviation" | "curvature" | "freedom" | "signed", string[]>;
  faces: Face[];
  points: NamedPoint[];
  /** Places that a field has after its named points: a face, u and v for each. */
  stations: Float32Array;
  constraints: Constraint[];
  /** Each curve and region: the first and last point of each of its lines, and their relative width. */
  courses: { runs: number[][]; width: number }[];
  /** The regions to tint, and for each in turn how deep in it each vertex is. */
  tints: [course: number, conflict: number | null][];
  depths: Uint8Array;
  /** Where conflicts are. */
  sites: { conflict: number; point: number }[];
  /** A size that most changes of curvature are under, on the best shape. */
  usualBend: number;
  /** The configuration whose wall and residuals were measured. */
  judged: number;
  /** The thickness at which the wall's colours end, and the most that it changes. */
  wall: { end: number; change: number } | null;
  /** At each vertex before, and then at each after; NaN where there is no wall. */
  thicknesses: Float32Array;
  /** The fit to the measurements. The outliers come first, each with its name and its miss. */
  scan: { reach: number; boldness: number; outliers: string[][] } | null;
  /** For each measurement a face, u and v; and how far it is off the shape. */
  measured: Float32Array;
  residuals: Float32Array;
  /** For each conflict, the constraints of each fix. */
  fixes: number[][][];
  configurations: Configuration[];
  parts: { points: number[]; letter: string; colour: string }[];
  hinges: number[][];
  /** Every control point, then every joint: three coordinates, a weight, and whether it is fixed. */
  nodes: Float32Array;
  weights: Float32Array;
  fixed: Uint8Array;
  /** Vectors as long as `nodes`, one after another. */
  basis: Float32Array;
  /** For each vertex. */
  uv: Float32Array;
  holds: Uint8Array;
  freedom: Uint8Array;
  triangles: Uint32Array;
  borders: Uint32Array;
}

/** One fix for each conflict. */
interface Choice {
  fixes: number[];
  /** The constraints that those remove. */
  removed: number[];
  /** Its index among the scored configurations, or -1. */
  index: number;
  scored: Configuration | undefined;
}

/** The nets of all the faces. */
type Net = Pick<Data, "faces" | "weights">;

/** Vectors at the nodes, carried to the mesh, the named points and the stations. */
interface Field {
  net: Net;
  nodes: Float32Array;
  /** For each vertex the value, then its derivatives by u, v, uu, uv and vv: 18 numbers. */
  jets: Float64Array;
  points: Vec[];
}

/** A shape as it is drawn. */
interface Pose {
  initial: Field;
  /** The true moves, which are drawn `magnification` times as large; none for the initial shape. */
  moves: Field | null;
  magnification: number;
  places: Float32Array;
  normals: Float32Array;
  points: Vec[];
}

/** How values are coloured: along `ramp` from `low` to `high`, in so many `bands`, or smoothly if that is 0. */
interface Scale {
  title: string;
  ramp: string[];
  low: number;
  high: number;
  bands: number;
  /** The size from which it is logarithmic, in the outer half of each side. */
  knee?: number;
  ticks: [share: number, text: string][];
}

/** What the controls round the view say. */
interface Settings {
  /** plain, signed, distance, zebra, change, mean, gaussian, thickness, thinning, scan or freedom. */
  shading: string;
  deformed: boolean;
  magnification: number;
  overlay: boolean;
  net: boolean;
  allLabels: boolean;
}

/** A box on the screen, in CSS pixels. */
interface Box {
  x: number;
  y: number;
  width: number;
  height: number;
}
