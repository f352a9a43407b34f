// `check` compiles and runs this as an ES module and as CommonJS.
import { OtepError, detect, merge, project, read, readAsync, state, validate } from "otep";
import type { Event, Reading, State, StatusCode, Timeline } from "otep";

const event: Event = {
  occurred_at: "2026-06-10T09:30:00-04:00",
  status_code: "delivered",
  source: { type: "self_delivery" },
  "x-depot": "North",
};
const timeline: Timeline = {
  otep_version: "0.1",
  profile: "parcel",
  subject: { tracking_number: "SR123", order_id: 7n },
  events: [event],
};
const standing: State = state(merge([timeline])[0]);
if (standing !== "delivered" || !validate(timeline).conformant) {
  throw new OtepError("invalid", `the parcel is ${standing}`);
}

export const unlisted: StatusCode = "x-weighed";
export const carrier: string | undefined = detect("1Z999AA10123456784")[0]?.carrier;
export const document: string = project(timeline, "shopify", { fulfillment_id: 77 }).document;

export function mistakes(): Promise<Reading> {
  // @ts-expect-error There is no such format.
  project(timeline, "pdf");
  // @ts-expect-error The option is another format's.
  project(timeline, "epcis", { notify: true });
  // @ts-expect-error There is no such source.
  read("", { source: "pigeon" });
  // @ts-expect-error An event can have no status.
  event.status_code.toUpperCase();
  return readAsync(new Uint8Array(), { source: "ups", observed_at: new Date() });
}
