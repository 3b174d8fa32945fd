// The messages of proto/scnpg/v1 as JSON, as far as the dashboard uses them. An enum is its name.

/** `Number` reads either of these. */
export type Double = number | "NaN" | "Infinity" | "-Infinity";
export type Int64 = string;

export interface Values {
  list?: { values: Double[]; names: string[]; words: string[]; columns: string[] };
  dataset_id?: string;
  column?: string;
}

export interface DatasetRef {
  id?: string;
  synthetic?: object;
}

/** A loss or a penalty: one key names its kind, and holds its shapes. */
export type Choice = Record<string, Record<string, number | string | string[] | undefined>>;

export interface Groups {
  columns?: object;
  labels?: Values;
}

export interface Problem {
  loss?: Choice;
  penalty?: Choice;
  lambda?: Double;
  lambda_ratio?: Double;
  no_intercept?: boolean;
  standardize?: boolean;
  weights?: Values;
  offsets?: Values;
  events?: Values;
  entries?: Values;
  strata?: Values;
  groups?: Groups;
  ridge?: Double;
  max_support?: Int64;
  relax?: Double;
  unpenalized?: string[];
}

export interface Start {
  point?: { coefficients?: Values; intercept?: Double };
  job_id?: string;
}

export interface SolverOptions {
  method?: string;
  preset?: string;
  stop?: { tolerance?: Double };
  parameters?: object;
  restarts?: number;
  no_search?: boolean;
}

export interface LambdaGrid {
  count?: number;
}

export interface Tuning {
  /** The name of an option, with dashes or underscores. */
  option: string;
  values: string[];
}

export interface CrossValidationTask {
  grid?: LambdaGrid;
  fold_count?: number;
  splits?: Values;
  measure?: string;
  selection?: string;
  tune?: Tuning[];
  repeats?: number;
  outer_folds?: number;
  keep_predictions?: boolean;
}

export interface JobSpec {
  name?: string;
  dataset: DatasetRef;
  labels?: Values;
  problem?: Problem;
  options?: SolverOptions;
  priority?: number;
  path?: { grid?: LambdaGrid; criterion?: string };
  cross_validation?: CrossValidationTask;
  stability?: object;
}

export interface Iteration {
  iteration: Int64;
  objective: Double;
  kkt: Double;
  support_size: Int64;
  subspace_size: Int64;
  seconds: number;
  lambda: Double;
  lambda_index: number;
  fold: number;
  restart: number;
  kkt_tolerance: Double;
  /** Above 0 if the local search reached this point. */
  search_moves: Int64;
  max_support?: Int64;
  /** Both count from 1, and are 0 where there is none. */
  candidate: number;
  outer_fold: number;
}

export interface Placement {
  part: number;
  id: string;
  node: string;
  state: string;
  attempt: number;
}

export type JobState = `JOB_STATE_${"QUEUED" | "RUNNING" | "SUCCEEDED" | "FAILED" | "CANCELLED"}`;

export interface Job {
  id: string;
  /** As submitted, which is what repeats the job. */
  spec: JobSpec;
  /** With its defaults filled in, which is what pages show. */
  resolved: JobSpec;
  state: JobState;
  create_time: string;
  /** Among several users it is an estimate. */
  queue_position: number;
  /** For a queued job, and for a running one while it is paused. */
  waiting_reason: string;
  /** Empty if the server had no users then, as is a dataset's. */
  owner: string;
  last_iteration?: Iteration;
  termination: string;
  error: string;
  attempt: number;
  dataset_name: string;
  placements: Placement[];
  /** The selected solution without its coefficients, and with the time of the whole job. */
  answer?: Solution;
  /** Whether its result offers no model, so that only the time of `answer` counts. */
  no_model: boolean;
  held_out?: HeldOutScore;
  warning_count: number;
  pinned: boolean;
}

export interface JobPage {
  jobs: Job[];
  next_page_token: string;
  counts: { state: JobState; converged?: boolean; count: Int64 }[];
}

/** A `CompareJobsResponse`. */
export interface Comparison {
  ranking: string[];
  ranks: number[];
  warnings: Remark[];
  same_objective: boolean;
}

export interface JobUpdate {
  iterations: Iteration[];
  job?: Job;
}

export interface Score {
  accuracy?: Double;
  mse?: Double;
  c_index?: Double;
  rmse?: Double;
  r2?: Double;
  auc?: Double;
  confusion: Double[];
}

export interface HeldOutScore {
  measure: string;
  mean: Double;
  standard_error: Double;
  /** Those of the null model. */
  null_mean: Double;
  null_standard_error: Double;
  score?: Score;
}

export type Recovery = Record<"found" | "missed" | "extra", Int64>;

export interface Solution {
  termination: string;
  message: string;
  lambda: Double;
  /** On a grid it is set only if the sizes are the grid, and then takes the place of `lambda`. */
  max_support?: Int64;
  objective: Double;
  kkt: Double;
  support_size: Int64;
  iterations: Int64;
  intercept: Double;
  /** Empty unless there are several outputs, as are `outputs` here and in the result. */
  intercepts: Double[];
  solve_seconds: number;
  coefficients?: {
    indices: Int64[];
    values: Double[];
    names: string[];
    outputs: number[];
    /** Empty in the results of the first release. */
    effects: Double[];
  };
  certificate?: {
    min_eigenvalue?: Double;
    min_eigenvalue_estimated: boolean;
    duality_gap?: Double;
    support_fixed_from: Int64;
    strict_minimizer: boolean;
  };
  training?: Score;
  test?: Score;
  recovery_error?: Double;
  recovery?: Recovery;
  search_moves: Int64;
  theta?: Double;
  restart_objectives: Double[];
  unrelaxed: boolean;
}

export interface FoldFailure {
  fold: number;
  lambda_index: number;
  /** 0 if it lacks all from `lambda_index` on. */
  lambda_count: number;
  message: string;
}

export interface Candidate {
  settings: Setting[];
  termination: string;
  message: string;
  /** At its best lambda. The first three are NaN if it has none. */
  mean: Double;
  standard_error: Double;
  lambda: Double;
  support_size: Int64;
}

export interface CrossValidation {
  measure: string;
  /** In each repeat. */
  fold_count: number;
  mean: Double[];
  standard_error: Double[];
  scored_folds: number[];
  split_scores: Double[];
  /** The places of its two choices among the solutions, if it could make them. */
  index_min?: number;
  index_1se?: number;
  failures: FoldFailure[];
  held_out?: HeldOutScore;
  outer?: HeldOutScore;
  /** 0 in the results of the first release. */
  repeats: number;
  candidates: Candidate[];
  winner: number;
}

export interface Stability {
  frequencies: { index: Int64; name: string; frequency: number; stable: boolean }[];
  threshold: number;
  picks: Int64;
  choices: Int64;
  bound: Double;
  assumptions: string;
  halves: number;
  mean_picks: Double;
}

export interface Setting {
  option: string;
  value: string;
}

export interface Phrase {
  parts: { text?: string; setting?: Setting }[];
}

/** A note or a warning. It has a `wording` if its text names options. */
export interface Remark {
  text: string;
  wording?: Phrase;
}

/** A proxy's error has none of these. */
export interface ErrorDetails {
  reason?: string;
  message?: string;
  field?: string;
  place?: { file: string };
  cause?: Phrase;
  remedy?: Phrase;
}

/** What a dataset, or the origin of a result, says about its response. */
export interface ResponseSource {
  response: string;
  response_is_default: boolean;
}

export interface Result {
  termination: string;
  message: string;
  solutions: Solution[];
  selected: number;
  cross_validation?: CrossValidation;
  lambda_ref: Double;
  solve_seconds: number;
  loss?: Choice;
  classes?: { positive: string[]; negative: string[] };
  feature_count: Int64;
  outputs: string[];
  warnings: Remark[];
  /** Its problem has the winner of any tuning. */
  origin?: ResponseSource & { problem?: Problem };
  /** What exp(coefficient) is a ratio of, as in "odds". Empty if of nothing. */
  ratio: string;
  /** One for each solution if a criterion chose, and NaN for one that is no candidate. */
  criterion_values: Double[];
  stability?: Stability;
}

export interface DataColumn {
  name: string;
  kind: string;
  missing_count: Int64;
  mean: Double;
  levels: string[];
  level_count: Int64;
}

export interface Dataset extends ResponseSource {
  id: string;
  name: string;
  owner: string;
  format: string;
  row_count: Int64;
  feature_count: Int64;
  has_response: boolean;
  /** Empty unless there are several. */
  responses: string[];
  labels: string[];
  dialect?: { delimiter: string; decimal: string; encoding: string };
  /** Of a wide table, only some. */
  columns: DataColumn[];
  column_count: Int64;
  notes: (Remark & { kind: string })[];
}

/** This and the next are built from the description of their options. */
export interface DataFile {
  no_target?: boolean;
  side_columns?: string[];
  like_dataset_id?: string;
}

export interface PredictRequest {
  job_id: string;
  dataset?: DatasetRef;
  at?: string;
  held_out?: boolean;
}

export interface UploadHeader {
  source: { file: DataFile } | { values: object };
  inspect_only?: boolean;
  purpose?: "PURPOSE_JOB" | "PURPOSE_PREDICTION";
  prediction?: PredictRequest;
}

export interface OptionChoice {
  word: string;
  value: string;
  label: string;
  help: string;
}

type OptionType = "SWITCH" | "INTEGER" | "NUMBER" | "TEXT" | "CHOICE" | "COLUMN" | "MESSAGE";

export interface OptionDescription {
  name: string;
  label: string;
  help: string;
  default_value: string;
  default_rule: string;
  default_unless: string;
  range: string;
  field: string;
  type: `TYPE_${OptionType}`;
  list: boolean;
  choices: OptionChoice[];
  essential: boolean;
  only_with: Setting[];
  not_with: Setting[];
  excludes: string[];
  message: string;
  shorthand: `TYPE_${OptionType | "UNSPECIFIED"}`;
  tunable: boolean;
}

export interface Options {
  options: OptionDescription[];
  task: OptionDescription;
}

export type Usage = Record<"used" | "limit", Int64>;

/** A limit of 0 stands for none. */
export interface User {
  name: string;
  admin: boolean;
  share: number;
  queued_jobs: Usage;
  running_jobs: Int64;
  stored_bytes: Usage;
  worker_seconds: number;
}

export interface ServerStatus {
  version: string;
  workers: Usage;
  address: string;
  tls: boolean;
  /** The caller's name. It is empty on a server without users. */
  user: string;
  /** The caller, or for an administrator all. */
  users: User[];
}
