// A worker of ending.test.mjs.
import { parentPort, workerData } from "node:worker_threads";
import { open } from "openturbo";

const { task, place } = workerData;
const db = await open("FLEET", place);
const vehicles = db.set("VEHICLES");

const tasks = {
  async count() {
    for (let round = 0; round < 10; round++) {
      await db.lock(async () => {
        const van = await vehicles.get("AB1");
        await vehicles.update(van, { SEATS: van.SEATS + 1 });
      });
    }
  },
  async wait() {
    await db.dblock("VEHICLES", 3);
    await db.dbxbegin();
    await vehicles.put({ PLATE: "EF4" });
    const waiting = [db.dblock("SERVICES", 3), db.dbxend()];
    parentPort.postMessage("waiting");
    await Promise.all(waiting);
  },
  async read() {
    parentPort.postMessage("reading");
    for (;;) await db.set("SERVICES").serial().toArray();
  },
};
await tasks[task]();
