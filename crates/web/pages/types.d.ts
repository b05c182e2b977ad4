// The server's replies. An amount is a decimal string, since a float cannot hold 18 decimals.

export type Amount = `${number}`;
export type Metric = string;
export type Kind =
  | "mean"
  | "sum"
  | "count"
  | "clamp"
  | "threshold"
  | "points"
  | "band"
  | "score"
  | "cohort"
  | "table";

export interface Account {
  name: string;
  address: string;
  locked: boolean;
}

export type Day = { date: string } & Partial<Record<Metric, number | null>>;

export interface Twin {
  days: Day[];
  risk: {
    model: number;
    predicts: string | null;
    timeline: { date: string; score: number; band: string }[];
    caution: string;
  } | null;
  budget: Budget;
}

export interface Budget {
  cap: number;
  epsilon_spent: number;
  epsilon_left: number;
  unprotected: number;
  daily: {
    epsilon_left_earlier: number;
    months: { month: string; epsilon_left: number }[];
    facts: { fact: string; epsilon_left: number }[];
  } | null;
}

export interface Listing {
  listing: number;
  from: string;
  to: string;
  quality: number;
  quality_date: string | null;
  price: Amount;
  coverage: Partial<Record<Metric, number>>;
  budget: number;
  budget_per_month: number | null;
  epsilon_left: number;
  sales: number;
  aborts: number;
  state: string;
}

export interface Grant {
  grant: number;
  listing: number;
  state: string;
  to: string;
  metrics: Metric[];
  models: number[];
  kinds: Kind[];
  purposes: string[];
  max_epsilon: number;
  max_sales: number;
  sales: number;
  expires: string;
  conditions: string[];
}

export type OpenListing = Listing & { grants: Grant[] };

export interface Question {
  kind: Kind;
  metric?: Metric | null;
  terms?: string | null;
  model?: number | null;
  from?: string | null;
  to?: string | null;
}

export interface Order {
  order: number;
  question: Question;
  listing: number;
  buyer: string;
  purpose: string;
  epsilon: number | null;
  price: Amount;
  owner_share: Amount;
  deadline: string;
  state: string;
  refunded_because: string | null;
  awaits_approval: boolean;
}

export interface Sales {
  listings: Listing[];
  grants: Grant[];
  offers: Order[];
  sold: Order[];
  earned: Amount;
  balance: Amount;
  other_markets: number[];
}

export interface Quote {
  quote: number;
  question: Question;
  epsilon: number | null;
  purpose: string;
  price: Amount;
  fees: Amount;
  expected_error: number;
  caution: string | null;
  assumption: string | null;
  suggestion: { clamp: string; expected_error: number } | null;
  needs_approval: boolean;
}

export type Answer =
  | { value: number; interval: [number, number] }
  | { value: string; interval: null; accuracy: number };

export interface Entry {
  sequence: number;
  event: string;
  time: string;
  summary: string;
}

export interface Finding {
  sequence: number | null;
  message: string;
}

export interface Verdict {
  ok: boolean;
  entries: number;
  sales: number;
  volume: Amount;
  rounds_recomputed: number;
  faults: Finding[];
  notes: Finding[];
}

export interface Federation {
  federation: number;
  predicts: string | null;
  state: string;
  members: number;
  released: number;
  rounds: number;
  epsilon: number | null;
  epsilon_spent: number | null;
  delta: number | null;
  model: number | null;
}

export interface Round {
  round: number;
  state: string;
  members: number;
  reports: number | null;
  epsilon_spent: number | null;
  model_out: string | null;
}

export interface Reads {
  accounts: Account[];
  "later-metrics": { metric: Metric; name: string; unit: string }[];
  market: { market: string };
  twin: Twin;
  sales: Sales;
  catalog: { listings: OpenListing[]; next: number | null };
  purchases: { orders: Order[]; balance: Amount };
  log: Entry[];
  verdict: Verdict;
  prediction: string;
  federations: Federation[];
  federation: { history: Round[] };
}

export interface Changes {
  quote: Quote;
  buy: { order: number };
  collect: { state: string; approved: boolean; answer: Answer | null; caution: string | null };
  cancel: unknown;
  approve: unknown;
  decline: unknown;
  revoke: unknown;
}
