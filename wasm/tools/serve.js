// Serves the playground's static files on loopback.
import { context } from "esbuild";

const port = Number(process.argv[2] ?? 8000);
try {
  const server = await (await context({})).serve({
    servedir: "playground/dist",
    host: "127.0.0.1",
    port,
  });
  console.log(`The playground is at http://127.0.0.1:${server.port}/ until you press Ctrl+C.`);
} catch (error) {
  console.error(`Cannot serve on port ${process.argv[2] ?? port}: ${error.message}`);
  console.error("Name another port: wasm/serve 8001");
  process.exit(1);
}
