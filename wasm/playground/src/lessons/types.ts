import type { View } from "../state/store.ts";

/** In every text, `backquotes` mark code and *stars* a new term. */
export interface Step {
  /** What to know before the calls. */
  before: string;
  /** Lines of script. What follows `=>` is checked and not shown. */
  calls: string[];
  /** What to notice afterwards. */
  after: string;
  /** Where to turn the page: by default, the Sets view of the last call's user. */
  show: { view?: View; set?: string; user?: string };
  /** What `after` says that the view shows. The tests look for it on the page. */
  sees?: {
    chain?: number[];
    freed?: number[];
    /** Text in the row of each of these records. */
    rows?: Record<number, string>;
    locks?: string[];
    queue?: string[];
    hidden?: string[];
    sql?: string;
  };
}

export interface Lesson {
  id: string;
  title: string;
  /** By default, the sample database with its entries. */
  schema?: string;
  /** The script that comes before the first step, and a sentence on what it has done. */
  setup: string;
  scene: string;
  steps: Step[];
}
