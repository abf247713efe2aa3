// The shapes that the tablet's modules share. docs/tablet.md explains them.

type Values = Record<string, any>;
type App = import("./app.js").App;

/** WebKit's Audio Session API. */
interface Navigator {
  audioSession?: { type: string };
}

interface Field {
  name: string;
  label: string;
  kind: string;
  required: boolean;
  default: any;
  unit: string;
  help: string;
  carry: boolean;
  min?: number;
  max?: number;
  max_length?: number;
  choices?: Choice[];
  site_kinds?: string[];
}
interface Choice {
  value: any;
  label: string;
  help?: string;
}
interface Form {
  name: string;
  label: string;
  plural: string;
  slot: string[];
  fields: Field[];
}
interface Site {
  code: string;
  name: string;
  kind: string;
  stream_code: string;
}
interface Setup {
  station: { code: string; name: string; time_zone: string };
  year: number;
  final?: boolean;
  sites: Site[];
  species_names: Record<string, string>;
  protocol: Values;
  /** From `fieldforms/checks/limits.py`. */
  limits: Values;
  forms: Record<string, Form>;
  /** Forms that only other kinds of project use. */
  other_forms?: string[];
}

interface Operation {
  operation_id: string;
  form: string;
  record_id: string;
  base_version: number;
  values: Values;
  base_values?: Values;
  reason?: string;
  entered_at: string;
}
/** A row of the `queue` or `sent` store. `errors` is set once the server has refused it. */
interface Queued {
  order?: number;
  season: string;
  operation: Operation;
  errors?: Record<string, string[]>;
  set_aside?: boolean;
}
interface ServerRecord {
  form: string;
  id: string;
  version: number;
  revision: number;
  state: string;
  values: Values;
}
interface Answer {
  operation_id: string;
  status: string;
  errors: Record<string, string[]>;
  record: ServerRecord | null;
}
interface Conflict {
  id: string;
  kind: string;
  form: string;
  record_id: string;
  rival_id: string | null;
  offered: Values;
  author: string;
  device: string;
}
interface Flag {
  form: string;
  record_id: string | null;
  date: string | null;
  field: string;
  message: string;
  suggestion: Values | null;
}
/** A warning worked out on the tablet. `fix` is an edit that would settle it. */
interface Finding {
  message: string;
  fix?: Values;
}
interface Pulled {
  epoch: string;
  server_time: string;
  restored: boolean;
  revision: number;
  more: boolean;
  records: ServerRecord[];
  setup: Setup | null;
  conflicts: Conflict[] | null;
  flags: Flag[] | null;
  held?: { waiting: string[]; set_aside: string[] } | null;
}
interface SeasonRow {
  season: string;
  since: number;
  epoch?: string;
  last_operation?: string;
  last_photo?: string;
  /** How often the server has said that it was restored. */
  restores?: number;
  setup?: Setup;
  conflicts: Conflict[];
  flags: Flag[];
  /** This tablet's entries that reached a final season, and have not been applied. */
  held?: Queued[];
  stamp: number;
}

/** A record as the crew sees it: the server's copy with this tablet's unsent edits on top. */
interface Entry {
  form: string;
  id: string;
  /** 0 until the server has it. */
  version: number;
  state: string;
  values: Values;
  unsent: boolean;
  held?: boolean;
  refused: Queued[];
}

type StoreName =
  "settings" | "drafts" | "seasons" | "records" | "queue" | "sent" | "photos" | "images";
interface Transaction {
  get(store: StoreName, key: IDBValidKey): Promise<any>;
  all(store: StoreName, season?: string): Promise<any[]>;
  upTo(store: StoreName, last: IDBValidKey): Promise<any[]>;
  put(store: StoreName, row: object): void;
  delete(store: StoreName, key: IDBValidKey): void;
}
interface Database {
  read<T>(work: (transaction: Transaction) => Promise<T>): Promise<T>;
  write<T>(work: (transaction: Transaction) => T | Promise<T>): Promise<T>;
}

interface View {
  element: HTMLElement;
  /** Called when records, the queue or the sync status change. */
  update?(): void;
  /** Called every second. */
  tick?(): void;
}
interface AppScreen {
  /** Its address is `#/name`. */
  name: string;
  title: string;
  /** Its tile on the home screen, shown if the station has a site of one of `siteKinds` (if given), and folded away unless `usual`. */
  tile?: {
    order: number;
    hint: string;
    icon: string;
    form?: string;
    siteKinds?: string[];
    usual?(app: App): boolean;
  };
  /** Forms whose records it opens from `?id=`, in place of the plain editor. */
  edits?: string[];
  /** Whether it works before a season is chosen. */
  standalone?: boolean;
  open(app: App, params: Record<string, string>): View;
}
