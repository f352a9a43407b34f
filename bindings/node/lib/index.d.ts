import type { FormatName, FormatOptions } from "./formats.js";
import type { SourceName, State, StatusCode, Timeline, Timestamp, UnlistedCode } from "./model.js";

export type * from "./formats.js";
export type * from "./model.js";

/** Text, or a file's bytes: in any encoding, in gzip, or a workbook. */
export type Input = string | Uint8Array | ArrayBuffer;

/**
 * Reads tracking data in any known format into normalised timelines.
 *
 * @throws {OtepError} Nothing could be read. When only a part fails, that is in `errors`.
 */
export function read(input: Input, options?: ReadOptions): Reading;

/** As {@link read}, with the reading done off the main thread. */
export function readAsync(input: Input, options?: ReadOptions): Promise<Reading>;

/**
 * Writes a timeline in a format.
 *
 * @throws {OtepError} An option is missing, or the format cannot truthfully describe the timeline.
 */
export function project<F extends FormatName>(
  timeline: Timeline,
  format: F,
  options?: FormatOptions[F],
): Projection;

/** Judges one timeline, and reports every problem. Text that is not JSON is a finding too. */
export function validate(input: Input | object, options?: ProfileOptions & Limits): Report;

/** Combines polls and sources into one timeline for each subject. */
export function merge(timelines: Iterable<Timeline>, options?: ProfileOptions): Timeline[];

/** Where the shipment stands. */
export function state(timeline: Timeline): State;

/** The carriers whose numbers look like this one, the likeliest first. */
export function detect(number: string): Candidate[];

/** As `JSON.stringify`, but it writes a bigint, and keeps the `1.0` and the order that were read. */
export function stringify(value: unknown): string;

/** Every format that {@link project} writes. */
export function formats(): Array<{
  name: FormatName;
  title: string;
  media_type: string;
  options: Array<{ key: string; about: string; required: boolean }>;
}>;

/** Every source that {@link read} reads. */
export function sources(): Array<{ name: SourceName; title: string }>;

export interface ProfileOptions {
  /** The status codes of other profiles, each as an object or as JSON text. */
  profiles?: ReadonlyArray<object | string>;
}

export interface Limits {
  /** The largest document, in bytes. The default is 64 MiB. */
  max_document?: number;
  /** The most events in one timeline. The default is 200,000. */
  max_events?: number;
}

export interface ReadOptions extends ProfileOptions, Limits {
  /** The source, if it should not be detected. */
  source?: SourceName;
  /** The zone of times that have no offset, such as `America/Toronto` or `+02:00`. */
  timezone?: string;
  /** How to read a date such as 03/04/2026. */
  date_order?: "dmy" | "mdy" | "ymd";
  /** The tracking number, for a reply that names none. */
  tracking_number?: string;
  /** The time of the poll, for a current status that comes with no time. */
  observed_at?: Timestamp | Date;
  /** What an Open Trip Model document holds, such as `trips`, if its members do not show it. */
  resource?: string;
  /** Rules or sources of your own, each as an object or as JSON text. The last goes first. */
  crosswalks?: ReadonlyArray<object | string>;
  /** Keeps each scan as it came in `source.raw`. It can hold personal data. */
  raw?: boolean;
  /** Keeps the plans and estimates of OTM and X12, as forecast events. */
  forecasts?: boolean;
  /** The encoding of bytes, such as `shift_jis`, if it should not be detected. */
  encoding?: string;
  /** The sheet of a workbook, by name or by number from 1. */
  sheet?: string | number;
}

export interface Reading {
  /** A normalised timeline for each shipment. */
  timelines: Timeline[];
  accounts: Accounts;
  /** What failed beside the timelines, such as a number that the carrier did not find. */
  errors: OtepError[];
  /** The source of the first document. */
  source: SourceName | null;
}

/** Where every scan went. */
export interface Accounts {
  timelines: number;
  events_read: number;
  /** Those that stand in a timeline's `events`. */
  events_kept: number;
  /** Those that stand in a timeline's `x-set-aside`. */
  set_aside: number;
  /** Those that were folded into another copy of the same scan. */
  duplicates: number;
  /** Those of `events_kept` that have no status. */
  uncoded: number;
  /** Those that were a source's word on the current status, and not a scan. */
  snapshots: number;
  skipped: Skip[];
  notices: Notice[];
  unknown_codes: UnknownCode[];
}

/** An event that was left out, and why. */
export interface Skip {
  stage: "read" | "project";
  subject: string | null;
  /** Its place in the timeline's `events` when projecting, and in the source when reading. */
  index: number;
  occurred_at: Timestamp | null;
  status_code: StatusCode | null;
  reason: string;
}

/** Something that was repaired or inferred, or that a format had to settle for. */
export interface Notice {
  /** A stable id, such as `time-zone`. */
  kind: string;
  subject: string | null;
  message: string;
}

/** A source's code that no rule knows. */
export interface UnknownCode {
  /** The crosswalk to extend. */
  crosswalk: string;
  code: string;
  /** The values that a rule's `when` can test. */
  fields: Record<string, string>;
  count: number;
}

export interface Projection {
  /** The text to store or send. */
  document: string;
  /** Its `Content-Type`. */
  media_type: string;
  /** The events that the format cannot carry. */
  skipped: Skip[];
  notices: Notice[];
}

export interface Report {
  /** Whether there are no errors. There may be warnings. */
  conformant: boolean;
  errors: Finding[];
  warnings: Finding[];
}

/** One broken rule, at one place. */
export interface Finding {
  /** A stable id, such as `phase-mismatch`. */
  rule: string;
  /** The place for people, such as `events[2].phase`. */
  path: string;
  /** The place as a JSON Pointer. */
  pointer: string;
  /** The section of the specification. */
  section: string;
  message: string;
}

/** A carrier that a number may belong to. */
export interface Candidate {
  /** Such as `ups`, or a kind of number that many carriers use, such as `s10`. */
  carrier: string;
  name: string;
  /** Which of the carrier's kinds of number it is, for people. */
  format: string;
  /** What the check digit says. */
  check: "ok" | "none" | "failed";
  /** The number as the carrier takes it. */
  number: string;
  /** The source whose API tracks it. */
  source: SourceName | null;
  tracking_url: string | null;
}

export type ErrorKind =
  | "syntax"
  | "unrecognized"
  | "invalid"
  | "carrier"
  | "ambiguous"
  | "missing_option"
  | "invalid_option"
  | "refused"
  | "too_large"
  | "io"
  | UnlistedCode;

/** What went wrong, where, and what to do. Match on `kind`, not on the message. */
export class OtepError extends Error {
  constructor(kind: ErrorKind, message: string);
  kind: ErrorKind;
  /** The place in the input, counted from 1. */
  line?: number | null;
  column?: number | null;
  /** The shipment that it is about. */
  subject?: string | null;
  /** The kind of setting that would mend it, such as `time_zone`. */
  remedy?: string | null;
  /** The options that the format needs and was not given. */
  missing_options?: string[];
  /** When `read` throws: every error, and the accounts. */
  readonly reading?: Reading;
}
