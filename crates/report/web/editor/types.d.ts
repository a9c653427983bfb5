// What the editor's server sends (src/live, and the unknot crate's src/editor), and the types that its scripts share.

/** A face, and shares of its domain. */
type Site = number[];

/** A value of the problem file. */
type Stated = any;

interface Key {
  name: string;
  /** number, amount, direction, axes, move, plane, rotation, scaling, places, region or keyword. */
  shape: string;
  words: string[];
  need: "always" | "one" | "any" | "optional";
  help: string;
}

interface Kind {
  name: string;
  help: string;
  /** The fewest and the most. */
  points: number[];
  extents: string[];
  keys: Key[];
}

/** The parts `model` and `marks` together. Of `Data` it has what the viewer needs. */
interface Model extends Data {
  /** Sites along each edge in turn, and how many each has. */
  edges: Float32Array;
  edgeSizes: number[];
  domains: number[][][];
  /** For each face, 1 or −1: the factor on S_u × S_v that gives the normal of `move = { normal }`. */
  outward: number[];
  kinds: Kind[];
  /** The name of each of the `courses`, and how many of them are curves. */
  extents: string[];
  curveCount: number;
}

type Touches = [limit: string, places: Site[]][];

/** The moves of the nodes of its own nets. */
interface ShapePart extends Net {
  nodes: Float32Array;
  touches: Touches;
}

/** An item of the file's `constraints`: a constraint, or the import of a spreadsheet. */
interface Entry {
  /** The constraint's name, or the spreadsheet's path. */
  name: string;
  /** How an edit names it. */
  item: string | number;
  stated: Stated;
  on: boolean;
  /** The spreadsheet that it is a row of. */
  sheet?: string | null;
}

type Table = "points" | "curves" | "regions";

interface DocumentPart extends Record<Table, Record<string, Stated>> {
  file: string;
  /** The file that `unknot edit` would find the unsaved edits by, and whether this run found some. */
  source: string;
  resumed: boolean;
  entries: Entry[];
  settings: { objective: string; seams: string; tolerance: { length: number; angle: number } };
  unsaved: boolean;
  canUndo: boolean;
  canRedo: boolean;
  notes: string[];
}

interface Fix {
  remove: string[];
  /** Whether other values would do instead, and the nearest in words if they are known. */
  amendable: boolean;
  nearest: string | null;
}

interface ConflictCard {
  members: string[];
  summary: string;
  notes: string[];
  proved: boolean;
  evidence: string;
  fixes: Fix[];
}

interface DiagnosisPart {
  verdict: "consistent" | "redundant" | "conflicting" | "undecided";
  sentence: string;
  conflicts: ConflictCard[];
  notes: string[];
  /** What is wrong with the shape. */
  flaws: string[];
  /** By name. */
  states: Record<string, string>;
}

interface Way {
  remove: string[];
  fixes: number[];
  miss: string;
  scores: string[];
  sound: boolean;
  notes: string[];
  /** Where its moves are in `basis`. */
  span: number[] | null;
  touches: Touches;
}

interface WaysPart extends Net {
  count: string;
  ways: Way[];
  basis: Float32Array;
}

interface StatusPart {
  /** What is being done, if anything is. */
  work: { stage: string; done: number; total: number } | null;
  /** Whether the diagnosis is that of the problem as it stands, and the same for the shape. */
  diagnosed: boolean;
  shaped: boolean;
  /** Why the work ended early. */
  stopped: string | null;
  /** Why the edits are not safe. */
  trouble: string | null;
  changedOnDisk: boolean;
}

interface Parts {
  model: Model;
  marks: Partial<Model>;
  shape: ShapePart;
  document: DocumentPart;
  diagnosis: DiagnosisPart;
  ways: WaysPart;
  status: StatusPart;
}

/** One change to the problem, as the library's `Edit` is written. Several together are one step to undo. */
type Edit =
  | { op: "add"; section: Table | "constraints"; name?: string; value: Stated }
  | { op: "set"; section: "constraints"; item: Entry["item"]; values: Stated }
  | { op: "remove"; section: Table | "constraints"; item: Entry["item"] }
  | { op: "settings"; values: Stated }
  | { op: "disable" | "amend"; constraints: string[] };

/** A selected point. Its places are in the problem's own coordinates. */
interface MeasuredPoint {
  /** Its name, or the definition that it would get. */
  stated: Stated;
  /** None for a free joint. */
  place?: Site;
  was: Vec;
  is: Vec;
  /** On the initial shape, and on today's. */
  normal?: Vec | null;
  turned?: Vec | null;
}

/** What a curve or a region measures on today's shape, in the problem's own coordinates. */
interface Today {
  /** Its place that is nearest to its centre, and where that is. */
  middle: Site;
  target: Vec;
  centre: Vec;
  /** Its mean normal, the direction along an axis that is nearest to that, and its least height along that. */
  facing: Vec;
  axis: Vec;
  floor: number;
  deviation: number;
  length: number;
  area: number;
  /** Over the plane at the whole number below `floor`. */
  volume: number;
  closed: boolean;
  curvature: number;
  draft: number;
}

interface PointsChosen {
  type: "points";
  points: MeasuredPoint[];
}

interface ExtentChosen {
  type: "curve" | "region";
  /** Its definition, and its name if the problem has it. */
  stated: Stated;
  name: string | null;
  /** Where it was clicked. */
  at: Site;
  lines: Site[][];
  faces: number[];
  today: Today;
}

type Chosen = PointsChosen | ExtentChosen;

/** What is drawn over the model, for what is selected or under the pointer. */
interface Emphasis {
  /** Sites, or the indices of named points. */
  dots?: (Site | number)[];
  lines?: Site[][];
  /** The faces to tint, cut down as `cuts` says. */
  faces?: number[];
  cuts?: Stated;
  /** Straight lines in space, in the problem's own coordinates. */
  wires?: Vec[][];
}

/** What is under the pointer. */
interface Hover {
  words: string;
  highlight: Emphasis;
  /** The place on the surface, if any is there. */
  at: Site | null;
  /** A named point or curve, or else whether `at` is on an edge. */
  point?: string;
  curve?: string;
  onEdge?: boolean;
}
