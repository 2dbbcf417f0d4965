import { render } from "preact";
import { openAddress, startUp } from "./state/work.ts";
import { App } from "./ui/App.tsx";

render(<App />, document.getElementById("app") ?? document.body);
startUp();
addEventListener("hashchange", openAddress);
