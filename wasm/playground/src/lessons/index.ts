import { automaticMasters, deleteChain, migratingSecondaries, sortedChains } from "./placing.ts";
import { chainedReads, keyedReads } from "./reading.ts";
import { finds, security } from "./searching.ts";
import { deadlock, locking, undo } from "./sharing.ts";
import type { Lesson } from "./types.ts";

export const LESSONS: Lesson[] = [
  keyedReads,
  chainedReads,
  automaticMasters,
  sortedChains,
  deleteChain,
  migratingSecondaries,
  locking,
  deadlock,
  undo,
  finds,
  security,
];
